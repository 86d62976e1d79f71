# Real blurred and sharp pictures, with no kernels: GoPro, RealBlur, or blur/ beside sharp/.
_target_: unrolled.training.real_pairs_module.RealPairsModule
root: ???
validation_root: null # null takes root/val beside root/train, or else every tenth scene or pair
gamma: null # of the tone curve. null is 2.2, but 1 for RealBlur-R and for GoPro's blur/
blurred: null # which of GoPro's two folders. null is blur_gamma, or blur with a gamma of 1
scenes: 0 # unused: real pairs get no generated ones
geometries: [[31, 192, 1]] # [kernel window, crop side, batch size], used in turn
batches: 50
validation_geometries: [[31, 224, 1]]
validation_batches: 12
workers: 1 # processes that read the files
seed: ${seed}
