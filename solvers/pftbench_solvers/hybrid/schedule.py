"""The hybrid's schedule: the relaxation guides the GA, HiGHS recombines its plans, and the proof closes in."""

import itertools
import time
from collections.abc import Iterator
from functools import cache

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.crossover import cross
from pftbench_solvers.engines.genetic.evolution import Evolution, compile_kernels
from pftbench_solvers.engines.kernels.chains import chains_over
from pftbench_solvers.engines.kernels.compilation import smallest_instance
from pftbench_solvers.engines.kernels.legs import Flags, Floats, legs_on, usable_legs
from pftbench_solvers.engines.lagrangian.relaxation import ROUNDING_THRESHOLD, Relaxation
from pftbench_solvers.engines.local_search.search import Individual, Search, offer_to, start_genes
from pftbench_solvers.engines.local_search.settings import COOLING
from pftbench_solvers.engines.local_search.state import Genes, genes_of
from pftbench_solvers.hybrid.lagrangian_proof import LagrangianProof
from pftbench_solvers.hybrid.parameters import HybridParameters
from pftbench_solvers.hybrid.proof_runner import ProofRunner, TurnSizer
from pftbench_solvers.hybrid.reoptimiser import Reoptimiser
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import Finished, SharedState


@cache
def compile_all() -> None:
    compile_kernels()
    problem = Run(smallest_instance()).yard_problem
    relaxation = Relaxation(problem, usable_legs(problem))
    bound = relaxation.iterate(temperature=1.0)
    relaxation.after_fixing(upper_bound=bound)


class HybridSchedule:
    """With two threads the proof has its own. With one, or under an iteration budget, search and proof take turns."""

    def __init__(self, run: Run, parameters: HybridParameters) -> None:
        self._run = run
        self._parameters = parameters
        self._problem = run.yard_problem
        self._budget = Budget.left_in(run)
        self._is_local = self._problem.candidates.span == 1
        self._shared = SharedState()
        self._offered: Individual | None = None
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
        proof, unguided_plans = self._solve_root()
        lagrangian = proof.lagrangian

        # Anneal the rounded relaxation. Unless the problem is small, keep to the candidates that look useful.
        allowed = None if lagrangian.is_small else self._promising_candidates(lagrangian, unguided_plans)
        search = self._search_at_root_prices(lagrangian, allowed)
        guided_plan = search.anneal(
            self._rounded(lagrangian, ROUNDING_THRESHOLD),
            temperature=COOLING.gentle_temperature,
            sweeps=SETTINGS.rounding_sweeps,
            seconds=SETTINGS.rounding_share * self._budget.seconds,
        )

        if lagrangian.is_small:
            # The best of the plans so far may be optimal already, and a first turn may prove it.
            guided_plan = cross(search, guided_plan, self._shared.best or guided_plan)
            proof.take_turn(Budget(iterations=SETTINGS.passes_per_turn))
        elif self._relaxation_misleads(lagrangian):
            search = self._search_at_root_prices(lagrangian, allowed=None)

        starts = [guided_plan]
        # Otherwise the only unguided plan is the greedy one, which is not worth an annealing.
        if _anneals_unguided(proof) or self._run.start is not None:
            starts += unguided_plans
        self._evolve(search, proof, starts)
        proof.finish()

    def _solve_root(self) -> tuple[ProofRunner, list[Individual]]:
        """Set up the proof and solve its root relaxation. Also gives the best plans found without its guidance."""
        search = self._new_search(allowed=None)
        start = start_genes(self._run)
        if start is None:
            start = search.blank()
        plans = [search.measure(start)]
        self._checkpoint()

        proof = ProofRunner(
            self._run, self._shared, self._budget, gap=self._parameters.gap, checkpoint=self._checkpoint
        )
        self._proof = proof
        self._checkpoint()
        if proof.has_own_thread:
            proof.start_thread()

        seconds = SETTINGS.first_plan_share * self._budget.seconds
        if _anneals_unguided(proof):
            first_plan = search.anneal(
                start, temperature=COOLING.gentle_temperature, sweeps=SETTINGS.first_plan_sweeps, seconds=seconds
            )
            plans = [first_plan]
        if not proof.has_own_thread:
            proof.solve_root()
        while not proof.root_is_solved:
            plan = search.anneal(
                search.blank(),
                temperature=search.initial_temperature,
                sweeps=SETTINGS.unguided_sweeps,
                seconds=SETTINGS.unguided_time_factor * seconds,
            )
            plans.append(plan)
        plans.sort(key=lambda plan: (plan.excess, plan.cost))
        return proof, plans[: SETTINGS.unguided_plans_kept]

    def _new_search(self, allowed: Flags | None) -> Search:
        return Search(
            self._problem,
            self._run.rng,
            checkpoint=self._checkpoint,
            on_better=self._shared.record_plan,
            allowed=allowed,
        )

    def _search_at_root_prices(self, lagrangian: LagrangianProof, allowed: Flags | None) -> Search:
        search = self._new_search(allowed)
        search.set_row_prices(lagrangian.row_prices)
        return search

    def _promising_candidates(self, lagrangian: LagrangianProof, plans: list[Individual]) -> Flags:
        """Those that the relaxation has had a use for, the local ones, and those of these plans and of the best."""
        promising = lagrangian.support | self._is_local
        for plan in (*plans, self._shared.best):
            if plan is not None:
                promising |= plan.formed
        self._run.details["candidates_searched"] = int(promising.sum())
        return promising

    def _relaxation_misleads(self, lagrangian: LagrangianProof) -> bool:
        """Whether its candidates may be too few: to keep the limits, or because limits leave it far below the plans."""
        if self._shared.incumbent is None:
            return True
        return self._shared.gap_is_wide and lagrangian.limits_bind and not lagrangian.is_large

    def _rounded(self, lagrangian: LagrangianProof, threshold: float | Floats) -> Genes:
        """Every flow on its cheapest chain of the candidates that the relaxation forms above a threshold."""
        formed = (lagrangian.shares > threshold) | self._is_local
        chains = chains_over(self._problem, formed, legs_on(self._problem, formed))
        return genes_of(self._problem, chains)

    def _random_roundings(self, lagrangian: LagrangianProof) -> Iterator[Genes]:
        """Each is made only when the population has room for it."""
        for _ in range(self._parameters.population // SETTINGS.members_per_rounding):
            thresholds = self._run.rng.uniform(
                SETTINGS.min_rounding_threshold, SETTINGS.max_rounding_threshold, size=len(lagrangian.shares)
            )
            yield self._rounded(lagrangian, thresholds)

    def _evolve(self, search: Search, proof: ProofRunner, starts: list[Individual]) -> None:
        """Run the GA. After each generation the sub-MILPs have a turn, and then the proof."""
        shared = self._shared
        budget = Budget.left_in(self._run)
        reoptimiser = Reoptimiser(self._run, search, shared, budget, self._checkpoint)
        turn_sizer = TurnSizer(shared, budget)
        favoured_by_relaxation = proof.lagrangian.shares > SETTINGS.min_degree_to_recombine
        last_turn_ended = time.perf_counter()

        def take_turns() -> None:
            nonlocal last_turn_ended
            pool = favoured_by_relaxation.copy()
            for member in evolution.population:
                pool |= member.formed
            reoptimiser.take_turn(pool, search_seconds=time.perf_counter() - last_turn_ended)
            turn = turn_sizer.next_turn(time.perf_counter() - last_turn_ended, is_cutting=proof.is_cutting)
            proof.take_turn(turn)
            best = shared.best
            if best is not None and all(best.beats(member) for member in evolution.population):
                evolution.adopt(best)
            last_turn_ended = time.perf_counter()

        def after_annealing() -> None:
            # SCIP needs most of the time, and a generation is too long to keep it waiting.
            if proof.is_cutting:
                take_turns()

        search_budget = budget if proof.has_own_thread else budget.with_share_of_time(SETTINGS.search_share)
        evolution = Evolution(search, self._parameters, search_budget, after_annealing=after_annealing)
        start_chromosomes = [plan.genes for plan in starts]
        try:
            evolution.initialise(itertools.chain(start_chromosomes, self._random_roundings(proof.lagrangian)))
            evolution.run(after_generation=take_turns)
            if budget.counts_iterations:  # Otherwise the proof goes on until time is up.
                self._run.stop_reason = evolution.stop_reason
        finally:
            self._run.effective_parameters.update(evolution.effective_parameters)
            self._run.details.update(
                generations=evolution.generations, highs_solves=reoptimiser.solves, highs_gains=reoptimiser.gains
            )

    def _checkpoint(self) -> None:
        """Only the main thread talks to the run."""
        self._publish()
        if self._run.should_stop() or self._shared.is_settled(self._parameters.gap):
            raise Finished

    def _publish(self) -> None:
        """Tell the run what has been found and proved."""
        best = self._shared.best
        self._run.prove_bound(self._shared.bound)
        if best is not None and best is not self._offered:
            self._offered = best
            offer_to(self._run, best)
        if self._shared.infeasible:
            self._run.prove_infeasible()
        if self._proof is not None:
            self._run.details["nodes"] = self._proof.lagrangian.nodes


def _anneals_unguided(proof: ProofRunner) -> bool:
    """On a large network with one thread, annealing unguided takes time that the relaxation would use better."""
    return proof.has_own_thread or not proof.lagrangian.is_large
