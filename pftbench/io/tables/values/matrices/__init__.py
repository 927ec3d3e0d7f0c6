"""A table with stations along its top and down its side. It starts in `reading.py`."""
