"""Stage 5, cells accounted for: what no stage used is noted, or asked about. It starts in `auditing.py`."""
