"""The page that shows how an instance was read from its tables. It starts in `page.py`."""
