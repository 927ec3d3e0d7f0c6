"""The instance compiled into arrays, once, for every solver."""
