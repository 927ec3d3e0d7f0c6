"""The solver interface, and one run of a solver from instance to verified result."""
