"""A proof by SCIP that works in turns, so that it can share a thread with a search and never starts again.

Where limits bind, about half of the relaxation's gap is closed by {0, ½}-cuts, which SCIP separates well, and most of
the rest by a small tree on the destinations. Its other cuts mostly cost more in the simplex method than they give.
Under whole tracks, and without presolve, it keeps its defaults. These are settings only: every cut and fixing is
its own.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_STAGE

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints
from pftbench_solvers.engines.mip.formulation import Formulation
from pftbench_solvers.engines.mip.highs import EXACT
from pftbench_solvers.engines.mip.matrix import Matrix, cost_scale
from pftbench_solvers.engines.mip.outcome import Outcome, Watcher
from pftbench_solvers.engines.mip.scip import (
    INFEASIBLE,
    NO_NODE_LIMIT,
    OPTIMAL,
    add_start,
    best_values,
    optimize,
    scip_model,
)
from pftbench_solvers.engines.mip.verification import solve_verified
from pftbench_solvers.engines.mip.worker import Channel

# The events at which a turn may end.
PAUSES = (
    SCIP_EVENTTYPE.NODEFEASIBLE,
    SCIP_EVENTTYPE.NODEINFEASIBLE,
    SCIP_EVENTTYPE.NODEBRANCHED,
    SCIP_EVENTTYPE.LPSOLVED,
)
SETTINGS = {"limits/gap": EXACT["mip_rel_gap"], "misc/catchctrlc": False, "misc/usesymmetry": 0}
SLOW_CUTS = ("rapidlearning", "impliedbounds", "mcf", "rlt", "mixing")
# These pay where flows are large beside their limits, which a wide gap shows, and cost little on a small problem.
ROUNDING_CUTS = ("gomory", "aggregation", "cmir", "flowcover")
MAX_LEGS_FOR_ROUNDING = 1000
# A cost from outside becomes the cutoff only if it is lower by this share.
MIN_CUTOFF_GAIN = 1e-9
# Less conflict analysis, probing, strong branching and separation than SCIP's defaults ask for.
LEAN_SETTINGS = {
    "conflict/enable": False,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 50,
    "branching/relpscost/initcand": 8,
    **{f"separating/{name}/freq": -1 for name in SLOW_CUTS},
}


@dataclass(frozen=True)
class ProofJob:
    """The problem over `legs`, with the candidates `formed` held formed.

    What is proved holds for the plans that these admit, and `start` must be one. Plans that cost `cutoff` or more are
    not looked for. A turn lasts at least `turn_seconds`.
    """

    problem: Problem
    legs: Ints
    formed: Flags
    start: Ints | None
    seed: int
    turn_seconds: float
    max_nodes: int | None
    gap_is_wide: bool = False
    cutoff: float = math.inf


def prove_in_turns(channel: Channel, job: ProofJob) -> bool:
    """Sends "legs", "bound" and "infeasible". After each turn it sends "waiting", and receives an upper bound.

    Gives whether it came to the end.
    """
    formulation = Formulation(job.problem, job.legs, strong=True)
    matrix = formulation.builder.build()
    held_formed = job.formed[formulation.candidates]
    matrix.lower[formulation.form[held_formed]] = 1
    start = None if job.start is None else formulation.values_of(job.start)
    watcher = Watcher(
        on_solution=lambda values: channel.send("legs", formulation.legs_of(values)),
        on_bound=lambda bound: channel.send("bound", bound),
        should_stop=channel.stopping.is_set,
    )
    outcome = solve_verified(partial(_solve_in_turns, channel, job, formulation), matrix, start, watcher)
    if outcome.values is not None:
        watcher.on_solution(outcome.values)
    if not outcome.infeasible:
        watcher.on_bound(outcome.bound)
    elif job.start is None:
        channel.send("infeasible")
    return outcome.finished


def _solve_in_turns(
    channel: Channel,
    job: ProofJob,
    formulation: Formulation,
    matrix: Matrix,
    start: Floats | None,
    watcher: Watcher,
    presolve: bool,
) -> Outcome:
    scale = cost_scale(matrix)
    scip, columns = _tuned_model(job, formulation, replace(matrix, cost=matrix.cost * scale.factor), presolve)
    if start is not None:
        add_start(scip, columns, start)
    cutoff = scale.factor * job.cutoff
    if math.isfinite(cutoff):
        scip.setObjlimit(cutoff)
    turn_began = time.monotonic()

    def true_bound(scaled_bound: float) -> float:
        # What the cutoff has pruned costs at least the cutoff.
        return scale.true_bound(min(scaled_bound, cutoff))

    def wait_for_next_turn() -> None:
        nonlocal cutoff, turn_began
        channel.send("waiting")
        upper_bound = channel.receive()
        turn_began = time.monotonic()
        if not upper_bound:
            return
        scaled_upper_bound = scale.factor * upper_bound
        if scaled_upper_bound < min(cutoff, scip.getPrimalbound()) * (1 - MIN_CUTOFF_GAIN):
            cutoff = scaled_upper_bound
            scip.setObjlimit(cutoff)

    def on_event(kind: int) -> None:
        if kind == SCIP_EVENTTYPE.BESTSOLFOUND:
            watcher.on_solution(best_values(scip, columns))
        elif kind == SCIP_EVENTTYPE.DUALBOUNDIMPROVED and not scip.isInfinity(abs(scip.getDualbound())):
            watcher.on_bound(true_bound(scip.getDualbound()))
        # SCIP fails if its cutoff moves while it is storing a plan.
        if scip.getStage() != SCIP_STAGE.SOLVING or kind not in PAUSES:
            return
        if time.monotonic() - turn_began > job.turn_seconds:
            wait_for_next_turn()
        if watcher.should_stop():
            scip.interruptSolve()

    optimize(scip, on_event, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, *PAUSES])
    status = scip.getStatus()
    if status not in INFEASIBLE:
        values = best_values(scip, columns) if scip.getNSols() else None
        return Outcome(values, true_bound(scip.getDualbound()), finished=status in OPTIMAL)
    if math.isfinite(cutoff):  # Nothing is cheaper than the plan that the cutoff came from.
        return Outcome(bound=true_bound(cutoff), finished=True)
    return Outcome(finished=True, infeasible=True)


def _tuned_model(job: ProofJob, formulation: Formulation, matrix: Matrix, presolve: bool) -> tuple[Any, list[Any]]:
    packs_tracks = len(formulation.further_tracks) > 0
    scip, columns = scip_model(matrix, removable_rows=not packs_tracks)
    scip.setParams(SETTINGS)
    scip.setParams(
        {"limits/totalnodes": job.max_nodes or NO_NODE_LIMIT, "randomization/randomseedshift": job.seed % 2**31}
    )
    if not presolve:
        # This solve confirms "infeasible", which the lean settings can miss for long where the defaults need one node.
        scip.setPresolve(SCIP_PARAMSETTING.OFF)
    elif not packs_tracks:
        has_plan = job.start is not None or math.isfinite(job.cutoff)
        _focus_on_destinations(scip, formulation, columns, has_plan)
        if not job.gap_is_wide and len(job.legs) > MAX_LEGS_FOR_ROUNDING:
            scip.setParams({f"separating/{name}/freq": -1 for name in ROUNDING_CUTS})
    return scip, columns


def _focus_on_destinations(scip: Any, formulation: Formulation, columns: list[Any], has_plan: bool) -> None:
    scip.setPresolve(SCIP_PARAMSETTING.FAST)
    # With a plan from the search in hand, SCIP's own heuristics only take time.
    if has_plan:
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.setParams(LEAN_SETTINGS)
    # Branch on destinations first, then on the merge rule's choices, and on legs last.
    for column in formulation.choose.tolist():
        scip.chgVarBranchPriority(columns[column], 1)
    for column in formulation.form.tolist():
        scip.chgVarBranchPriority(columns[column], 2)
