"""Stage 1, cells: workbooks and delimited text as sheets, and back. It starts in `reading.py`."""
