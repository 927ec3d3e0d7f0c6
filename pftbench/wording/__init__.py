"""The words for the parts of an instance, and for what a plan violates."""
