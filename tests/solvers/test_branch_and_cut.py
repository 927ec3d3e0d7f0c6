"""SCIP in turns, told of better costs on the way, never proves more than is true."""

import gc
import math
import threading

import numpy as np
import pytest

from pftbench import Run, load
from pftbench_solvers.engines.kernels.legs import cost_of, usable_legs
from pftbench_solvers.engines.mip.branch_and_cut import ProofJob, prove_in_turns
from support import CASES, reference_cases


class Channel:
    def __init__(self, upper_bound):
        self.upper_bound = upper_bound
        self.stopping = threading.Event()
        self.sent = {"legs": [], "bound": [], "waiting": [], "infeasible": []}

    def send(self, kind, content=None):
        self.sent[kind].append(content)

    def receive(self):
        return self.upper_bound


def whole_job(problem):
    """Nothing is fixed, and SCIP pauses as often as it can."""
    nothing_formed = np.zeros(len(problem.candidates.span), dtype=bool)
    return ProofJob(problem, usable_legs(problem), nothing_formed, start=None, seed=0, turn_seconds=0.0, max_nodes=None)


@pytest.mark.parametrize(("path", "reference"), reference_cases("minimum")[1:3])
@pytest.mark.parametrize("factor", [1, 1.001, math.inf])
def test_a_cost_from_outside_cuts_off_no_better_plan(path, reference, factor):
    problem = Run(load(path)).yard_problem
    optimum = reference["optimum"]
    channel = Channel(factor * optimum)
    prove_in_turns(channel, whole_job(problem))
    assert channel.sent["waiting"] and not channel.sent["infeasible"]
    assert max(channel.sent["bound"]) == pytest.approx(optimum, rel=1e-6)
    if factor > 1:
        assert cost_of(problem, channel.sent["legs"][-1]) == pytest.approx(optimum)


def test_an_interrupted_model_sends_nothing_when_it_is_freed():
    problem = Run(load(CASES / "minimum" / "08-fill.json")).yard_problem
    channel = Channel(math.inf)
    channel.stopping.set()
    gc.disable()
    try:
        prove_in_turns(channel, whole_job(problem))
    finally:
        channel.sent = {kind: [] for kind in channel.sent}
        gc.enable()
    gc.collect()
    assert not any(channel.sent.values())
