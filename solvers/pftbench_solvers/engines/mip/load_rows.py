"""Rows of the form Σ load · x ≤ limit, with x whole, written so that a MILP solver's own tolerance does not matter.

A solver cannot tell loads apart that differ by about a millionth of their size. With a plan that close to a limit, it
may accept the plan in one step and reject it in the next, and then prove what is false. So a limit is never handed over
as it is. It is rounded to a load that plans can reach, or else raised. A raised row admits too much; `digit_rows`
states it exactly.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats

# A solver safely tells apart loads that differ by one in so many parts of the row's size: ten times its tolerance.
RESOLUTION = 100_000
# The share by which floating point may spoil one load, and a whole row. A row admits that much more, so that it
# excludes no valid plan; the evaluator has the last word on a plan in that margin.
LOAD_NOISE = 1e-14
ROW_NOISE = 1e-13
# A row is cut into digits of this base.
BASE = 1024
# For digits, loads are counted in their own common step if that has at most the first denominator, and otherwise in
# steps of the second.
MAX_DENOMINATOR = 10**8
BINARY_DENOMINATOR = 2**40


@dataclass(frozen=True)
class SafeLimit:
    """A limit that admits all that the true one does. Unless it `is_exact`, it admits a little more."""

    value: float
    is_exact: bool


class DigitRow(NamedTuple):
    """One digit of each of a row's loads, and of its limit."""

    loads: Floats
    limit: int


def row_size(loads: Floats, limit: float) -> float:
    """The largest number in a row, or 1. A MILP solver's tolerance is relative to this."""
    return max(1.0, abs(limit), float(np.abs(loads).max(initial=0.0)))


def safe_limit(loads: Floats, limit: float) -> SafeLimit:
    """If all loads are multiples of one step, so is their sum, and the limit can be rounded down to a multiple.

    Every sum then either keeps the limit or passes it by a whole step. Where there is no step that a solver can see,
    the limit is raised instead, which puts the plans at its edge well inside.
    """
    size = row_size(loads, limit)
    denominator = common_denominator(loads, int(RESOLUTION / size))
    if denominator is None:
        return SafeLimit(limit + size / RESOLUTION, is_exact=False)
    steps = math.floor((limit + ROW_NOISE * size) * denominator)
    return SafeLimit(steps / denominator, is_exact=True)


def reachable_minimum(cars: Floats, least_cars: float) -> float:
    """A minimum volume, rounded up to the next sum of these cars if they have a common step."""
    limit = safe_limit(-cars, -least_cars)
    return -limit.value if limit.is_exact else least_cars


def common_denominator(loads: Floats, max_denominator: int) -> int | None:
    """A whole number that makes every load whole, such as 60 for whole cars in trains of 60, if there is one."""
    if max_denominator < 1:
        return None
    denominator = 1
    while True:
        scaled = np.abs(loads) * denominator
        fractional = scaled[np.abs(scaled - np.rint(scaled)) > LOAD_NOISE * scaled]
        if not len(fractional):
            return denominator
        factor = Fraction(fractional[0]).limit_denominator(max_denominator // denominator).denominator
        if factor == 1:
            return None
        denominator *= factor


def digit_rows(loads: Floats, limit: float) -> list[DigitRow]:
    """The row in whole numbers, cut into digits as in long addition: each digit's loads and limit, the lowest first.

    With a whole carry c[k] ≥ 0 out of every digit but the last, the row holds exactly when, for all k,

        Σ loads[k] · x + c[k − 1] − BASE · c[k] ≤ limit[k].

    Weighted by the powers of BASE, these add up to the row. And where the row holds, the least carries that fit
    satisfy them all, since x ≥ 0. Loads without a common step are rounded down by under 1e-12, which excludes no plan.
    """
    denominator = common_denominator(loads, MAX_DENOMINATOR)
    if denominator is None:
        denominator = BINARY_DENOMINATOR
        whole_loads = np.floor(loads * denominator)
    else:
        whole_loads = np.rint(loads * denominator)
    whole_limit = math.floor((limit + ROW_NOISE * row_size(loads, limit)) * denominator)
    rows = []
    while row_size(whole_loads, whole_limit) > BASE:
        whole_loads, load_digits = np.divmod(whole_loads, BASE)
        whole_limit, limit_digit = divmod(whole_limit, BASE)
        rows.append(DigitRow(load_digits, limit_digit))
    rows.append(DigitRow(whole_loads, whole_limit))
    return rows
