"""Figures, one kind a file. Each returns a matplotlib Figure and computes nothing of note."""
