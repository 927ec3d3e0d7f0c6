"""Stage 6, model built, in `building.py`; and the way back from an instance to tables, in `writer.py`."""
