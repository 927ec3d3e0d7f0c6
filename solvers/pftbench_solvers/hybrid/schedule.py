"""The hybrid's schedule: the relaxation guides the GA, HiGHS recombines its plans, and the proof closes in."""

import time
from functools import cache

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.evolution import Evolution
from pftbench_solvers.engines.genetic.pure import PureEvolution
from pftbench_solvers.engines.genetic.settings import EpochGrowth
from pftbench_solvers.engines.genetic.tally import Tally
from pftbench_solvers.engines.kernels.compilation import smallest_instance
from pftbench_solvers.engines.kernels.costing import CostedPlan
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.engines.kernels.readiness import SEARCH_KERNELS
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation
from pftbench_solvers.engines.local_search.annealer import Annealer, start_legs
from pftbench_solvers.hybrid.guidance import roundings
from pftbench_solvers.hybrid.parameters import HybridParameters
from pftbench_solvers.hybrid.proof_runner import ProofRunner
from pftbench_solvers.hybrid.reoptimiser import Reoptimiser
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import Finished, SharedState
from pftbench_solvers.hybrid.turns import TurnSizer


@cache
def compile_kernels() -> None:
    """The quick ones come first, so that a compilation which is cut short has kept something."""
    problem = Run(smallest_instance()).yard_problem
    relaxation = Relaxation(problem, usable_legs(problem))
    bound = relaxation.iterate(temperature=1.0)
    relaxation.after_fixing(upper_bound=bound)
    _ = relaxation.shares
    SEARCH_KERNELS.load()


class HybridSchedule:
    """With two threads the proof has its own. With one, or under an iteration budget, search and proof take turns."""

    def __init__(self, run: Run, parameters: HybridParameters) -> None:
        self._run = run
        self._parameters = parameters
        self._problem = run.yard_problem
        self._budget = Budget.left_in(run)
        self._shared = SharedState(run)
        self._tally = Tally(self._budget, parameters.patience)
        self._reoptimiser = Reoptimiser(run, self._shared, self._budget, self._checkpoint)
        # It is made after the first plan, which should not wait for it.
        self._proof: ProofRunner | None = None

    def work(self) -> None:
        """Any checkpoint may end the stages, when time is up or the problem is settled."""
        try:
            self._run_stages()
        except Finished:
            if self._shared.is_settled(self._parameters.gap):
                self._run.stop_reason = "gap"
        finally:
            if self._proof is not None:
                self._proof.stop()
            self._publish()
        if self._proof is not None:
            self._proof.raise_error_of_thread()

    def _run_stages(self) -> None:
        annealer = Annealer(self._problem, self._run.rng, self._checkpoint, self._shared.record_plan)
        self._shared.record_start(start_legs(self._run))
        annealer.first_plan(start_legs(self._run))
        self._run.details["candidates_searched"] = annealer.search.candidate_count
        self._checkpoint()
        limits_are_tight = annealer.limits_are_tight
        if limits_are_tight and not self._has_time_for_a_bound():
            self._search_alone(annealer)
            return

        proof = self._solve_root(annealer, limits_are_tight)
        annealer.set_prices(proof.lagrangian.row_prices)
        if proof.lagrangian.is_small:
            # The best of the plans so far may be optimal already, and a first turn may prove it.
            annealer.first_plan(next(roundings(self._problem, proof.lagrangian, self._run.rng)))
            proof.take_turn(Budget(iterations=SETTINGS.passes_per_turn))
        self._take_turns(annealer, proof)
        proof.finish()

    def _has_time_for_a_bound(self) -> bool:
        """Under tight limits, a few passes of the relaxation prove next to nothing, and would cost the plan dearly."""
        if self._run.threads > 1:
            return True
        legs_afforded = SETTINGS.large_tight_relaxation_share * self._budget.seconds * SETTINGS.pass_legs_per_second
        leg_count = len(self._problem.leg_candidate)
        return leg_count <= SETTINGS.max_medium_legs or legs_afforded >= SETTINGS.min_useful_passes * leg_count

    def _search_alone(self, annealer: Annealer) -> None:
        evolution = self._new_evolution(annealer, EpochGrowth())
        while not self._run.stop_reason:
            evolution.run_epoch(Budget.left_in(self._run), self._best)
            self._run.stop_reason = self._tally.stop_reason(self._best)

    def _solve_root(self, annealer: Annealer, limits_are_tight: bool) -> ProofRunner:
        """Set up the proof and solve its root relaxation. While another thread does that, the search goes on."""
        proof = ProofRunner(self._run, self._shared, self._budget, self._parameters.gap, self._checkpoint)
        self._proof = proof
        self._checkpoint()
        seconds = proof.root_share(limits_are_tight) * self._budget.seconds
        if not proof.has_own_thread:
            proof.solve_root(seconds)
            return proof
        proof.start_thread(seconds)
        while not proof.root_is_solved:
            annealer.first_plan(self._best.legs)
        return proof

    def _take_turns(self, annealer: Annealer, proof: ProofRunner) -> None:
        """An epoch of the GA, then the sub-MILPs, then the proof, until the GA's iterations or its patience end."""
        turn_sizer = TurnSizer(self._shared, self._budget, proof)
        evolution = self._new_evolution(annealer, self._epoch_growth(proof))
        favoured_by_relaxation = proof.lagrangian.shares > SETTINGS.min_degree_to_recombine
        stop_reason = ""
        while not stop_reason:
            began = time.perf_counter()
            proof_ratio = turn_sizer.proof_ratio()
            milp_ratio = 0.0 if proof.has_leaves else self._reoptimiser.time_ratio
            search_share = 1 / ((1 + milp_ratio) * (1 + proof_ratio))
            starts = roundings(self._problem, proof.lagrangian, self._run.rng)
            evolution.run_epoch(Budget.left_in(self._run).with_share_of_time(search_share), self._best, starts)

            pool = favoured_by_relaxation.copy()
            for member in evolution.population:
                pool |= member.formed
            self._reoptimiser.take_turn(pool, seconds=milp_ratio * (time.perf_counter() - began))
            proof.take_turn(turn_sizer.next_turn(time.perf_counter() - began))
            stop_reason = self._tally.stop_reason(self._best)
        if self._budget.counts_iterations:  # Otherwise the proof goes on until time is up.
            self._run.stop_reason = stop_reason

    def _new_evolution(self, annealer: Annealer, growth: EpochGrowth) -> Evolution | PureEvolution:
        if self._parameters.sweeps == 0:
            return PureEvolution(annealer.search, self._parameters, self._tally)
        return Evolution(annealer, self._parameters, self._tally, growth)

    def _epoch_growth(self, proof: ProofRunner) -> EpochGrowth:
        """The proof waits while an epoch runs. So the likelier it is to succeed, the shorter they are."""
        if self._shared.gap_is_wide:
            return EpochGrowth()
        return SETTINGS.short_epochs if proof.has_leaves or proof.is_cutting else SETTINGS.epochs

    @property
    def _best(self) -> CostedPlan:
        assert self._shared.best is not None
        return self._shared.best

    def _checkpoint(self) -> None:
        """Only the main thread talks to the run."""
        self._publish()
        if self._run.should_stop() or self._shared.is_settled(self._parameters.gap):
            raise Finished

    def _publish(self) -> None:
        self._shared.tell_run()
        self._run.effective_parameters.update(self._tally.effective_parameters)
        self._run.details.update(
            nodes=0 if self._proof is None else self._proof.lagrangian.nodes,
            generations=self._tally.generations,
            highs_solves=self._reoptimiser.solves,
            highs_gains=self._reoptimiser.gains,
        )
