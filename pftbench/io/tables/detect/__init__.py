"""Stage 2, tables found: each sheet is cut wherever a header row begins another table. It starts in `finding.py`."""
