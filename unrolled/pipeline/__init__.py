"""The way through ``deblur``: measure, propose, choose, render. See docs/architecture.md."""
