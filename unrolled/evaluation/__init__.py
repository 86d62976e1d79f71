"""The scoring protocol, its metrics and its reports. See docs/evaluation.md."""
