"""The Lagrangian relaxation of a problem, or of a node of its tree."""

import copy
import math
from collections.abc import Callable

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints
from pftbench_solvers.engines.kernels.scales import typical_cars, typical_cost
from pftbench_solvers.engines.lagrangian import kernels
from pftbench_solvers.engines.lagrangian.arrays import build_arrays, with_fewer_legs
from pftbench_solvers.engines.lagrangian.prices import RowPrices
from pftbench_solvers.engines.lagrangian.settings import RELAXATION

# Rounding a relaxation forms the candidates whose share is above this.
ROUNDING_THRESHOLD = 0.5
# Past this the logistic function is 0 or 1 for all purposes, and exp could overflow.
_MAX_LOG_ODDS = 50
# Fixing leaves this share of the upper bound for rounding errors.
_FIXING_MARGIN = 1e-9


class Relaxation:
    """Over `legs`, in rising order, and the flows that they belong to.

    `bound` holds for all valid plans that ride only these legs and form the candidates marked `formed`. The merge
    rule and tracks after a destination's first are left out, which only admits more plans.
    """

    def __init__(self, problem: Problem, legs: Ints, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.problem = problem
        self.legs = legs
        self.arrays = build_arrays(problem, legs, checkpoint)
        self.row_prices = RowPrices(problem)
        self.formed: Flags = np.zeros(len(problem.candidates.span), dtype=bool)
        self.bound = -math.inf
        self._typical_hours = typical_cost(problem) / typical_cars(problem)
        # That of the last pass, in hours.
        self._temperature = self._typical_hours
        self._may_be_empty = _ridden_without_cars(problem, legs)
        self._has_legs = self._candidates_with_legs()
        self._write_costs()

    @property
    def shares(self) -> Floats:
        """To what degree each candidate is formed, from 0 to 1."""
        candidates = self.arrays.candidates
        log_odds = np.clip(candidates["threshold"] / self._temperature, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)
        share = 1 / (1 + np.exp(-log_odds))
        in_use = (candidates["carried"] > 0) | (self._may_be_empty & self._has_legs) | (candidates["cost"] < 0)
        return np.where(self.formed, 1.0, np.where(in_use, share, 0.0))

    @property
    def undecided(self) -> Flags:
        """The candidates that are worth branching on."""
        forming_matters = (self.arrays.candidates["cost"] != 0) | self.row_prices.concerns_forming
        return self._has_legs & ~self.formed & forming_matters

    def iterate(self, temperature: float) -> float:
        """One pass over the legs; gives the best bound so far."""
        self._temperature = temperature * self._typical_hours
        if not self.row_prices.is_empty:
            self.row_prices = self.row_prices.moved(
                carried=self.arrays.candidates["carried"],
                resorted=self.arrays.stations["resorted"],
                shares=self.shares,
                temperature=self._temperature,
            )
            self._write_costs()
        bound = self._constant + kernels.iterate(
            self.arrays,
            temperature=self._temperature,
            step=RELAXATION.multiplier_step,
            momentum=RELAXATION.momentum,
            max_detour=RELAXATION.max_detour * self._temperature,
        )
        if math.isfinite(bound):
            self.bound = max(self.bound, bound)
        return self.bound

    def after_fixing(self, upper_bound: float) -> "Relaxation":
        """Reduced-cost fixing: leave out the legs, and form the candidates, that every plan up to `upper_bound` does.

        Each test is the bound of this relaxation with one thing forced. It assumes nothing of the data.
        """
        arrays = self.arrays
        detours = np.zeros(len(self.legs))
        gains = np.zeros(len(self.formed))
        losses = np.zeros(len(self.formed))
        cost_of_chains = kernels.probe(arrays, detours, gains, losses)
        cost = arrays.candidates["cost"]
        reduced_cost = cost - arrays.candidates["paid"]
        term_in_bound = np.minimum(0, reduced_cost)
        bound = cost_of_chains + term_in_bound.sum() + self._constant
        max_rise = upper_bound - bound + _FIXING_MARGIN * abs(upper_bound) + TOLERANCE

        # Once formed, a candidate pays its cost and needs no multipliers, which flows gain by.
        rise_if_formed = cost - gains - term_in_bound
        # A ridden leg costs its flow a detour, and its candidate is formed.
        candidate_of_leg = arrays.links["candidate"][arrays.legs["link"]]
        rise_if_ridden = detours + np.maximum(0, reduced_cost)[candidate_of_leg]
        # Not formed, a candidate collects no multipliers, and its flows go round.
        rise_if_not_formed = losses - term_in_bound

        kept = (rise_if_formed[candidate_of_leg] <= max_rise) & (rise_if_ridden <= max_rise)
        return self._child(kept, formed=self.formed | (rise_if_not_formed > max_rise))

    def branch(self, candidate: int, formed: bool) -> "Relaxation":
        """The plans that form this candidate, or those that do not."""
        formed_in_child = self.formed.copy()
        formed_in_child[candidate] = formed
        if formed:
            return self._child(kept=np.ones(len(self.legs), dtype=bool), formed=formed_in_child)
        return self._child(kept=self.problem.leg_candidate[self.legs] != candidate, formed=formed_in_child)

    def _child(self, kept: Flags, formed: Flags) -> "Relaxation":
        """Over the `kept` legs. It shares with its parent only what neither changes, so threads can work on both."""
        arrays = with_fewer_legs(self.arrays, kept)
        links = arrays.links
        # A formed candidate's cost is in the constant, so no flow pays for it.
        is_paid_for = formed[links["candidate"]]
        links["multiplier"][is_paid_for] = 0
        links["velocity"][is_paid_for] = 0
        arrays.candidates["threshold"][formed] = kernels.FREE_THRESHOLD
        link_weights = np.repeat(arrays.flows["weight"], arrays.flows["end_link"] - arrays.flows["first_link"])
        arrays.candidates["paid"] = np.bincount(links["candidate"], link_weights * links["multiplier"], len(formed))

        child = copy.copy(self)
        child.arrays = arrays
        child.legs = self.legs[kept]
        child.formed = formed
        child._has_legs = child._candidates_with_legs()
        child._write_costs()
        return child

    def _candidates_with_legs(self) -> Flags:
        return np.bincount(self.arrays.links["candidate"], minlength=len(self.formed)) > 0

    def _write_costs(self) -> None:
        """Put the problem's costs, with the present prices, into the arrays and the bound's constant term."""
        problem = self.problem
        prices = self.row_prices
        cost = problem.candidates.accumulation + prices.on_forming()
        self.arrays.candidates["hours"] = problem.candidates.hours + prices.on_riding()
        # A candidate without legs is not formed, however much a row would reward it.
        self.arrays.candidates["cost"] = np.where(self._has_legs & ~self.formed, cost, 0.0)
        self.arrays.stations["processing"] = problem.processing_hours + prices.on_resorting()
        self._constant = float(cost[self.formed].sum()) - prices.of_capacities()


def _ridden_without_cars(problem: Problem, legs: Ints) -> Flags:
    """The candidates that a flow of 0 cars may ride. Those flows come last in the problem, and so do their legs."""
    first_empty_flow = np.count_nonzero(problem.cars)
    first_empty_leg = problem.routes.first_leg[problem.routes.first[first_empty_flow]]
    candidates = np.zeros(len(problem.candidates.span), dtype=bool)
    candidates[problem.leg_candidate[legs[legs >= first_empty_leg]]] = True
    return candidates
