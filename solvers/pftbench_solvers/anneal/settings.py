"""The tuning constants of `anneal` that are not parameters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReheatingSettings:
    """How the budget is divided among the coolings, and a cooling into steps."""

    # Under a time limit, a short cooling with this share comes before the long one.
    early_share: float = 0.04
    # A reheating starts between these multiples of the first temperature, evenly on a logarithmic scale.
    min_temperature_factor: float = 0.5
    max_temperature_factor: float = 2.0
    # One reheating's share of the whole budget.
    reheating_share: float = 0.15
    # A cooling has up to this many steps, each of at least this many sweeps.
    max_steps: int = 60
    min_step_sweeps: int = 8


SETTINGS = ReheatingSettings()
