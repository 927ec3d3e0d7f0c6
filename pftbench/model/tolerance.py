"""How far a load may pass its limit, and a volume fall short of its minimum."""

# The model allows 1e-6. The rest is room for floating point: without it, a load that passes its limit by exactly 1e-6
# would be valid or not by the order in which its cars are added up.
TOLERANCE = 1e-6 + 1e-10
