"""The flows in cars a day, whatever the shape and the unit of their tables. It starts in `reading.py`."""
