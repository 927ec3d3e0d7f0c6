"""The judge of every plan: plain Python that shares no arithmetic with the solvers."""
