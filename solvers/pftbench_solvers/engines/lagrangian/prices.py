"""The prices of the rows and of minimum volumes in the relaxation, and the costs that they come to.

A valid plan keeps load ≤ max_load in each row. A minimum volume is one more row: least_cars · formed − cars ≤ 0.
Adding load − max_load, times a price that is not negative, to the cost can therefore only lower a valid plan's cost.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.array_group import ArrayGroup
from pftbench_solvers.engines.kernels.compilation import inner, kernel
from pftbench_solvers.engines.kernels.legs import Floats, Ints
from pftbench_solvers.engines.kernels.records import Records, filled, record
from pftbench_solvers.engines.kernels.scales import row_scales, typical_cars, typical_cost
from pftbench_solvers.engines.lagrangian.arrays import RelaxationArrays
from pftbench_solvers.engines.lagrangian.settings import PRICES

# Past this the logistic function is 0 or 1 for all purposes, and exp could overflow.
_MAX_LOG_ODDS = 50.0

# demand, supply     the row as demand ≤ supply, with both sides at or above 0
# lowest_load        its load when every destination that it rewards is formed, and nothing else; never above 0
# max_temperature    above this, its price does not move
ROW = record(floats="price velocity demand supply max_load lowest_load scale cars_per_unit max_temperature")
# A coefficient of a candidate or a station in a row.
TERM = record(floats="value", ints="item row")
# A candidate's own costs, and its standing in one node of the tree. `may_be_empty`: a flow of 0 cars may ride it.
STANDING = record(floats="accumulation hours", ints="is_formed has_legs may_be_empty")


@dataclass(frozen=True, eq=False)
class PriceArrays(ArrayGroup):
    # The limits, and then the minimum volumes.
    rows: Records
    # For each car on a candidate, for each car re-sorted at a station, and for forming a candidate.
    ridden: Records
    resorted: Records
    formed: Records
    standings: Records
    processing_hours: Records


def build_prices(problem: Problem) -> PriceArrays:
    """All prices are 0, and no candidate has legs."""
    limits = problem.limits
    candidates = problem.candidates
    with_minimum = np.flatnonzero(candidates.least_cars)
    minimum = candidates.least_cars[with_minimum]
    volume_rows = len(limits.names) + np.arange(len(minimum))
    rows = np.concatenate([_limit_rows(problem), filled(ROW, len(minimum), scale=minimum, cars_per_unit=1.0)])
    reward_temperature = PRICES.max_reward_temperature * typical_cost(problem) / typical_cars(problem)
    rows["max_temperature"] = np.where(rows["lowest_load"] < 0, reward_temperature, np.inf)
    ridden, resorted, formed = (
        _terms(part.item, part.row, part.value) for part in (limits.ridden, limits.resorted, limits.formed)
    )
    return PriceArrays(
        rows=rows,
        ridden=np.concatenate([ridden, _terms(with_minimum, volume_rows, -np.ones(len(minimum)))]),
        resorted=resorted,
        formed=np.concatenate([formed, _terms(with_minimum, volume_rows, minimum)]),
        standings=filled(STANDING, len(candidates.span), accumulation=candidates.accumulation, hours=candidates.hours),
        processing_hours=problem.processing_hours.copy(),
    )


def _limit_rows(problem: Problem) -> Records:
    limits = problem.limits
    scales = row_scales(problem)
    return filled(
        ROW,
        len(scales),
        max_load=limits.max_load,
        lowest_load=np.bincount(limits.formed.row, np.minimum(0, limits.formed.value), len(scales)),
        scale=scales,
        cars_per_unit=typical_cars(problem) / scales,
    )


def _terms(item: Ints, row: Ints, value: Floats) -> Records:
    return filled(TERM, len(item), item=item, row=row, value=value)


@kernel
def write_shares(prices: PriceArrays, arrays: RelaxationArrays, temperature: float, shares: Records) -> None:
    """To what degree each candidate is formed, from 0 to 1."""
    for candidate_id in range(len(shares)):
        shares[candidate_id] = _share(prices.standings[candidate_id], arrays.candidates[candidate_id], temperature)


@inner
def _share(standing: Any, candidate: Any, temperature: float) -> float:
    if standing.is_formed:
        return 1.0
    if candidate.carried > 0 or candidate.cost < 0 or (standing.may_be_empty and standing.has_legs):
        log_odds = max(-_MAX_LOG_ODDS, min(_MAX_LOG_ODDS, candidate.threshold / temperature))
        return 1 / (1 + math.exp(-log_odds))
    return 0.0


@kernel
def reprice(prices: PriceArrays, arrays: RelaxationArrays, temperature: float) -> float:
    """Move the prices, unless the temperature is 0, and write the costs with them. Gives the bound's constant term."""
    if temperature > 0:
        _add_up_loads(prices, arrays, temperature)
        for row in prices.rows:
            _move_price(row, temperature)
    return _write_costs(prices, arrays)


@inner
def _add_up_loads(prices: PriceArrays, arrays: RelaxationArrays, temperature: float) -> None:
    """Those of the last pass."""
    rows = prices.rows
    for row in rows:
        row.demand = -row.lowest_load
        row.supply = row.max_load - row.lowest_load
    for term in prices.ridden:
        load = term.value * arrays.candidates[term.item].carried
        if term.value > 0:
            rows[term.row].demand += load
        else:
            rows[term.row].supply -= load
    for term in prices.resorted:
        rows[term.row].demand += term.value * arrays.stations[term.item].resorted
    for term in prices.formed:
        share = _share(prices.standings[term.item], arrays.candidates[term.item], temperature)
        rows[term.row].demand += term.value * share


@inner
def _move_price(row: Any, temperature: float) -> None:
    """One step toward the price at which the load would fit, by the logarithm of demand over supply."""
    step = 0.0
    if temperature <= row.max_temperature:
        margin = PRICES.ratio_margin * row.scale
        log_ratio = math.log((max(0.0, row.demand) + margin) / (max(0.0, row.supply) + margin))
        log_ratio = max(-PRICES.max_log_ratio, min(PRICES.max_log_ratio, log_ratio))
        step = PRICES.step * temperature * row.cars_per_unit * log_ratio
    row.velocity = max(-row.price, step + PRICES.momentum * row.velocity)
    row.price += row.velocity


@inner
def _write_costs(prices: PriceArrays, arrays: RelaxationArrays) -> float:
    rows = prices.rows
    for candidate_id in range(len(arrays.candidates)):
        arrays.candidates[candidate_id].hours = prices.standings[candidate_id].hours
        arrays.candidates[candidate_id].cost = prices.standings[candidate_id].accumulation
    for station_id in range(len(arrays.stations)):
        arrays.stations[station_id].processing = prices.processing_hours[station_id]
    for term in prices.ridden:
        arrays.candidates[term.item].hours += term.value * rows[term.row].price
    for term in prices.resorted:
        arrays.stations[term.item].processing += term.value * rows[term.row].price
    for term in prices.formed:
        arrays.candidates[term.item].cost += term.value * rows[term.row].price

    constant = 0.0
    for row in rows:
        constant -= row.price * row.max_load
    for candidate_id in range(len(arrays.candidates)):
        standing = prices.standings[candidate_id]
        if standing.is_formed:
            constant += arrays.candidates[candidate_id].cost
        # A candidate without legs is not formed, however much a row would reward it.
        if standing.is_formed or not standing.has_legs:
            arrays.candidates[candidate_id].cost = 0.0
    return constant
