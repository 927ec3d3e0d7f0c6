"""Known instances, dressed in the layouts in which people keep them. `python tests/dressed.py` measures the reader."""
