"""Kept until its last importer has moved."""

from pftbench.evaluation.loads import load_by_place

__all__ = ["load_by_place"]
