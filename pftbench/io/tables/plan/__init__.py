"""A plan from its workbook. It starts in `reader.py`."""
