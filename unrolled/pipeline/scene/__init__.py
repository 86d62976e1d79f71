"""What is measured on a picture. ``Scene`` and ``View`` compute each thing once."""
