"""Stage 4, values converted: cells as the model's fields, in the model's units. It starts in `converting.py`."""
