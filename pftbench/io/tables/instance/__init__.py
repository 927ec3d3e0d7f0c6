"""An instance from its tables, and back."""
