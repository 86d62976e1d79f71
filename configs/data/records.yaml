# What deblur proposed for simulated photographs, with the true errors. See docs/training.md.
_target_: unrolled.training.records_module.RecordsModule
root: runs/records # with train/, val/ and perhaps keep/
geometries: [[3, 144, 4]] # rivals, the side of a square, records
batches: 1100
validation_batches: 100 # records
workers: 0
seed: ${seed}
