"""A whole comparison, from a campaign to its report: for the command line, and as `pftbench.compare` for Python."""
