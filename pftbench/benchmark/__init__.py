"""Comparing solvers: synthetic instances, campaigns of runs, and statistics over them."""
