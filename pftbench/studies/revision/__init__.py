"""Revise the plan in force: the best plan within a number of changes, and what it asks of whom."""
