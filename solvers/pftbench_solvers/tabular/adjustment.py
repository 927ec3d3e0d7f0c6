"""Step 5: adjust the plan while F rises."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pftbench import Run
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Ints, flow_of_legs, is_unconstrained
from pftbench_solvers.tabular.formation import Adjustment, Formation
from pftbench_solvers.tabular.proposals import Proposal, proposals
from pftbench_solvers.tabular.working import TabularWorking


class _OutOfTime(Exception):
    """Ends the adjustments, but not the run."""


class Adjuster:
    """`last_within_capacity` holds the legs of the last plan of steps 4 and 5 that kept the re-sorting capacity."""

    def __init__(self, run: Run, formation: Formation, working: TabularWorking) -> None:
        self._run = run
        self.formation = formation
        self.working = working
        self.last_within_capacity: Ints | None = None
        self.ran_out_of_time = False
        self.constrained = not is_unconstrained(formation.problem)
        self._has_capacities = bool(np.isfinite(formation.capacity).any())

    def offer(self) -> None:
        """Hand in the plan as it stands."""
        make_plan = partial(self.formation.problem.plan, self.formation.legs())
        if self.constrained:
            # A later plan may be invalid, so each is judged at once: which one stands must not hang on timing.
            self._run.offer(make_plan())
        else:
            self._run.offer(make_plan)

    def improve(self, reserve: float, within_capacity: bool = False) -> bool:
        """Adjust, record and offer the plan until no adjustment helps. False if only `reserve` seconds were left."""
        self._note_if_within_capacity()
        has_unoffered_plan = False
        try:
            while True:
                adjusted = False
                for adjustment in self._round(reserve, within_capacity):
                    adjusted = True
                    has_unoffered_plan = True
                    self._note_if_within_capacity()
                    self.working.adjusted(adjustment)
                if not adjusted:
                    return True
                if not self.constrained:
                    has_unoffered_plan = False
                    self.offer()
        except _OutOfTime:
            return False
        finally:
            if has_unoffered_plan:
                self.offer()

    def improve_on_trial(self, reserve: float) -> bool:
        """As `improve`, but nothing is recorded or offered."""
        try:
            while True:
                adjustments = list(self._round(reserve, within_capacity=False))
                if not adjustments:
                    return True
        except _OutOfTime:
            return False

    def _round(self, reserve: float, within_capacity: bool) -> Iterator[Adjustment]:
        """Go once through the proposals for the present plan, and give each adjustment when it has been made."""
        moved = np.zeros(len(self.formation.span), dtype=bool)
        for proposal in proposals(self.formation):
            if self._run.should_stop() or self._run.seconds_left <= reserve:
                self.ran_out_of_time = True
                raise _OutOfTime
            if self._is_outdated(proposal, moved):
                continue
            adjustment = self._work_out(proposal)
            if adjustment is None or not self._make(adjustment, within_capacity):
                continue
            # A group of flows that only joins better destinations outdates no proposal.
            if np.isfinite(proposal.promise):
                moved[flow_of_legs(self.formation.problem, adjustment.old)] = True
            yield adjustment

    def _note_if_within_capacity(self) -> None:
        if self._has_capacities and self.formation.keeps_capacity():
            self.last_within_capacity = self.formation.legs()

    def _is_outdated(self, proposal: Proposal, moved: Flags) -> bool:
        """Many candidates promise to open for the same flows. Once those have moved, the others wait a round.

        A candidate waits if the moved cars' share of its saving is more than it promised to gain.
        """
        if proposal.opened is None:
            return False
        flows = self.formation.flows_containing(proposal.opened)
        cars = self.formation.problem.cars[flows]
        saving = proposal.promise + self.formation.accumulation[proposal.opened]
        return bool(saving * cars[moved[flows]].sum() > proposal.promise * cars.sum())

    def _work_out(self, proposal: Proposal) -> Adjustment | None:
        """What a proposal comes to on the plan as it now stands, or None if it does not raise F."""
        formation = self.formation
        available = formation.available()
        flows = proposal.flows
        displaced: Ints = np.zeros(0, dtype=np.int64)
        if proposal.closed is not None:
            if formation.flow_count[proposal.closed] == 0:
                return None
            available[proposal.closed] = False
            displaced = formation.flows_riding(proposal.closed)
            flows = displaced
        if proposal.opened is not None:
            available[proposal.opened] = True
            flows = np.union1d(flows, formation.flows_containing(proposal.opened))

        graph = formation.leg_graph(flows, only=available)
        chains, best_saving = graph.best_chains(available[graph.candidate])
        if not np.isfinite(best_saving).all():
            return None
        old = formation.legs(flows)
        entry_of_leg = np.searchsorted(flows, flow_of_legs(formation.problem, old))
        saving_now = np.bincount(entry_of_leg, formation.savings(old))
        moves = (best_saving > saving_now + TOLERANCE) | np.isin(flows, displaced)
        moving_chains = chains[moves[graph.entry[chains]]]
        adjustment = formation.adjustment(flows[moves], graph.leg[moving_chains])
        return adjustment if adjustment.gain > TOLERANCE else None

    def _make(self, adjustment: Adjustment, within_capacity: bool) -> bool:
        """Make an adjustment, and say whether it stands."""
        self.formation.move(old=adjustment.old, new=adjustment.new)
        if within_capacity and not self.formation.keeps_capacity():
            self.formation.move(old=adjustment.new, new=adjustment.old)
            return False
        return True
