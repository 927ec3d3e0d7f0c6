"""The Lagrangian relaxation of a problem, or of a node of its tree."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints
from pftbench_solvers.engines.kernels.resortings import has_caps
from pftbench_solvers.engines.kernels.scales import typical_cars, typical_cost
from pftbench_solvers.engines.lagrangian import kernels
from pftbench_solvers.engines.lagrangian.arrays import build_arrays, with_fewer_legs
from pftbench_solvers.engines.lagrangian.graph import chain_graph
from pftbench_solvers.engines.lagrangian.prices import build_prices, reprice, write_shares
from pftbench_solvers.engines.lagrangian.settings import RELAXATION

# Rounding a relaxation forms the candidates whose share is above this.
ROUNDING_THRESHOLD = 0.5
# Fixing leaves this share of the upper bound for rounding errors.
_FIXING_MARGIN = 1e-9


class Relaxation:
    """Over `legs`, in rising order, and the flows that they belong to.

    `bound` holds for all valid plans that ride only these legs and form the candidates marked `formed`. The merge
    rule, high caps on re-sorting and tracks after a destination's first are left out, which only admits more plans.
    """

    def __init__(self, problem: Problem, legs: Ints, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.problem = problem
        graph = chain_graph(problem, legs, checkpoint)
        self._leg_of_arc = graph.leg
        self._has_layers = has_caps(problem)
        self.legs = self._distinct_legs()
        self.arrays = build_arrays(problem, graph, checkpoint)
        self.bound = -math.inf
        self._prices = build_prices(problem)
        self._prices.standings["may_be_empty"] = _ridden_without_cars(problem, legs)
        self._typical_hours = typical_cost(problem) / typical_cars(problem)
        # That of the last pass, in hours.
        self._temperature = self._typical_hours
        # For each candidate, whether a price can fall on forming it.
        self._prices_forming = np.bincount(self._prices.formed["item"], minlength=len(problem.candidates.span)) > 0
        self._hold_formed(np.zeros(len(problem.candidates.span), dtype=bool))

    @property
    def row_prices(self) -> Floats:
        """Those of the limits."""
        return self._prices.rows["price"][: len(self.problem.limits.names)].copy()

    @property
    def limits_bind(self) -> bool:
        """Whether some row or minimum volume has a price above 0."""
        return bool(self._prices.rows["price"].any())

    @property
    def shares(self) -> Floats:
        """To what degree each candidate is formed, from 0 to 1."""
        shares = np.empty(len(self.formed))
        write_shares(self._prices, self.arrays, self._temperature, shares)
        return shares

    @property
    def undecided(self) -> Flags:
        """The candidates that are worth branching on."""
        forming_matters = (self.arrays.candidates["cost"] != 0) | self._prices_forming
        return (self._prices.standings["has_legs"] > 0) & ~self.formed & forming_matters

    @property
    def strands_a_flow(self) -> bool:
        """Whether fixing or branching has left some flow without any leg."""
        return bool((self.arrays.flows["first_link"] == self.arrays.flows["end_link"]).any())

    def iterate(self, temperature: float) -> float:
        """One pass over the legs; gives the best bound so far."""
        self._temperature = temperature * self._typical_hours
        if len(self._prices.rows) > 0:
            self._constant = reprice(self._prices, self.arrays, self._temperature)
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
        detours = np.zeros(len(arrays.legs))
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
            return self._child(kept=np.ones(len(self._leg_of_arc), dtype=bool), formed=formed_in_child)
        return self._child(kept=self.problem.leg_candidate[self._leg_of_arc] != candidate, formed=formed_in_child)

    def _child(self, kept: Flags, formed: Flags) -> "Relaxation":
        """Over the `kept` arcs. It shares with its parent only what neither changes, so threads can work on both."""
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
        child._leg_of_arc = self._leg_of_arc[kept]
        child.legs = child._distinct_legs()
        child._prices = replace(self._prices, rows=self._prices.rows.copy(), standings=self._prices.standings.copy())
        child._hold_formed(formed)
        return child

    def _distinct_legs(self) -> Ints:
        if not self._has_layers:
            return self._leg_of_arc
        has_arc = np.zeros(len(self.problem.leg_candidate), dtype=bool)
        has_arc[self._leg_of_arc] = True
        return np.flatnonzero(has_arc)

    def _hold_formed(self, formed: Flags) -> None:
        """Take in which candidates are formed and which have legs, and write the costs that follow."""
        self.formed = formed
        standings = self._prices.standings
        standings["is_formed"] = formed
        standings["has_legs"] = np.bincount(self.arrays.links["candidate"], minlength=len(formed)) > 0
        self._constant = reprice(self._prices, self.arrays, 0.0)


def _ridden_without_cars(problem: Problem, legs: Ints) -> Flags:
    """The candidates that a flow of 0 cars may ride. Those flows come last in the problem, and so do their legs."""
    first_empty_flow = np.count_nonzero(problem.cars)
    first_empty_leg = problem.routes.first_leg[problem.routes.first[first_empty_flow]]
    candidates = np.zeros(len(problem.candidates.span), dtype=bool)
    candidates[problem.leg_candidate[legs[legs >= first_empty_leg]]] = True
    return candidates
