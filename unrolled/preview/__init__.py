"""``unrolled preview``: a page that shows what ``analyse`` and ``render`` give."""
