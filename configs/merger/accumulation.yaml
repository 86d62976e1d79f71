# Delbracio and Sapiro (2015): Fourier burst accumulation, with the paper's numbers.
_target_: unrolled.methods.accumulation.Accumulation
exponent: 11.0
kernel_size: 50.0
