"""Stage 3, columns understood: which table is which, and what each column gives. It starts in `roles.py`."""
