_target_: pytorch_lightning.Trainer
accelerator: cpu
devices: 1
max_epochs: 4
log_every_n_steps: 5
num_sanity_val_steps: 0
enable_model_summary: false
enable_progress_bar: true
