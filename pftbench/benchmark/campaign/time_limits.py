"""A campaign's time limits: one for all, one that grows with the instance, or one for each instance."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pftbench.common.formatting import number
from pftbench.errors import InputError, nearest_hint
from pftbench.model.fields import LARGEST_NUMBER, SMALLEST_POSITIVE
from pftbench.model.instance import Instance

_SIZES: dict[str, Callable[[Instance], int]] = {
    "station": lambda instance: len(instance.stations),
    "yard": lambda instance: len(instance.polygon.yards),
    "flow": lambda instance: len(instance.polygon.cars),
}
# Keeps rounding error out of a scaled limit, and so out of the keys of its runs.
DECIMALS = 6


@dataclass(frozen=True)
class TimeRule:
    """`words` stand in a solver's name where a campaign has several rules."""

    words: str
    function: Callable[[Instance], Any]

    def seconds_for(self, instance: Instance) -> float:
        seconds = self.function(instance)
        if not _is_time_limit(seconds):
            raise InputError(f"the time limit for {instance.name} comes to {seconds!r}. It must be seconds above 0.")
        return float(seconds)


def time_rule(value: Any) -> TimeRule:
    """From 10, from "0.5/station", or in Python from a function of the instance. Raises ValueError, for pydantic."""
    if isinstance(value, TimeRule):
        return value
    if callable(value):
        return TimeRule(getattr(value, "__name__", "function"), value)
    figure, _, unit = str(value).partition("/")
    unit = unit.strip()
    try:
        seconds = float(figure)
    except ValueError:
        seconds = math.nan
    if not _is_time_limit(seconds) or (unit and unit not in _SIZES):
        raise ValueError('should be seconds above 0, such as 10, "0.5/station", "0.5/yard" or "0.01/flow"')
    if not unit:
        return TimeRule(f"{number(seconds)} s", lambda instance: seconds)
    # An instance may have no flows, or no yards.
    return TimeRule(
        f"{seconds:g} s a {unit}", lambda instance: round(seconds * max(1, _SIZES[unit](instance)), DECIMALS)
    )


def _is_time_limit(seconds: Any) -> bool:
    if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real):
        return False
    return SMALLEST_POSITIVE <= float(seconds) <= LARGEST_NUMBER


def check_instance_names(time_limits: Mapping[str, float], names: list[str]) -> None:
    for name in time_limits:
        if name not in names:
            hint = nearest_hint(name, names) or f" The instances are: {', '.join(names)}."
            raise InputError(f'a time limit is given for "{name}", which is no instance of this campaign.{hint}')
