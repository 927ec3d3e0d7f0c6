"""The tuning constants of `anneal` that are not parameters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReheatingSettings:
    """How the budget is divided among the coolings."""

    # A reheating starts between these multiples of the first temperature, evenly on a logarithmic scale.
    min_temperature_factor: float = 0.3
    max_temperature_factor: float = 1.2
    # One reheating's share of the whole budget.
    reheating_share: float = 0.15
    # A cooling leaves the time of this many sweeps for the descent that ends it,
    descent_sweeps: int = 3
    # but no more than this share of its own time.
    max_descent_share: float = 0.3


SETTINGS = ReheatingSettings()
