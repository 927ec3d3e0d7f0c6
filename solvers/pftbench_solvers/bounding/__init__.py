"""Lower bounds by Lagrangian relaxation, and what they rule out."""
