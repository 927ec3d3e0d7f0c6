"""A table with an item in each row. It starts in `reading.py`."""
