"""Instances and plans as typed, validated data."""
