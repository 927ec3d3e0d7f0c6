"""The Lagrangian tree with SCIP at its leaves."""

from dataclasses import replace

import pytest

from pftbench import Run, load, solve
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.legs import flow_of_legs, usable_legs
from pftbench_solvers.engines.lagrangian import tree
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation
from pftbench_solvers.hybrid import prover, scip_turns
from pftbench_solvers.hybrid.settings import SETTINGS
from pftbench_solvers.hybrid.shared_state import SharedState

OPTIMA = {"line-12-resort": 41757.0, "tree-16-resort-tracks": 54783.9}


def proved_from_a_poor_plan(name):
    """The proof by itself, so that the leaves must find the optimum too. Gives the prover and what it proved."""
    instance = load(name)
    run = Run(instance)
    shared = SharedState(run)
    shared.record_legs(run.yard_problem.legs_of(solve(instance, "tabular").plan))
    assert OPTIMA[name] + 1 < shared.upper_bound < 1.025 * OPTIMA[name]
    proof = prover.Prover(run, shared, Budget(iterations=1000), lambda: None)
    proof.lagrangian.relax(float("inf"), lambda: None)
    for _ in proof.steps():
        assert shared.bound <= OPTIMA[name] + 1e-6
        if shared.is_settled(0):
            break
    return proof, shared


@pytest.mark.no_cover
@pytest.mark.parametrize(("max_undecided", "first_nodes"), [(30, 100), (1000, 1)])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_leaves_find_and_prove_the_optimum_even_in_several_attempts(name, max_undecided, first_nodes, monkeypatch):
    monkeypatch.setattr(prover, "SETTINGS", replace(SETTINGS, required_progress=()))
    monkeypatch.setattr(scip_turns, "SETTINGS", replace(SETTINGS, first_leaf_nodes=first_nodes))
    monkeypatch.setattr(tree, "TREE", replace(tree.TREE, max_undecided_in_leaf=max_undecided))
    proof, shared = proved_from_a_poor_plan(name)
    assert proof.has_leaves and shared.is_settled(0) and shared.upper_bound == pytest.approx(OPTIMA[name])


def test_a_tree_that_stalls_leaves_the_whole_problem_to_scip(monkeypatch):
    monkeypatch.setattr(prover, "SETTINGS", replace(SETTINGS, required_progress=((3, 0.99),)))
    proof, shared = proved_from_a_poor_plan("line-12-resort")
    assert proof.lagrangian.nodes == 3 and shared.is_settled(0)


def root_of(name):
    problem = Run(load(name)).yard_problem
    root = Relaxation(problem, usable_legs(problem))
    root.iterate(0.1)
    return root


def test_a_leaf_holds_the_bound_down_until_it_is_given_back(monkeypatch):
    monkeypatch.setattr(tree, "TREE", replace(tree.TREE, max_undecided_in_leaf=1000))
    search = tree.Tree(root_of("line-12-resort"), lambda: 50_000, lambda *_: None, lambda: None, keeps_leaves=True)
    leaf = search.take_leaf()
    assert search.bound == leaf.bound < 40_000 and not search.finished
    search.give_back(leaf, 40_000, try_again=True)
    leaf = search.take_leaf()
    assert (search.bound, leaf.attempts) == (40_000, 1)
    search.give_back(leaf, -float("inf"), try_again=False)
    assert search.finished and search.bound == 40_000


def test_a_node_in_which_a_flow_has_no_leg_is_no_leaf(monkeypatch):
    """SCIP would leave that flow out, and its plan would look cheaper than any whole one."""
    monkeypatch.setattr(tree, "TREE", replace(tree.TREE, max_undecided_in_leaf=1000))
    root = root_of("line-12-resort")
    problem = root.problem
    flows = flow_of_legs(problem, root.legs).tolist()
    only_leg = next(leg for leg, flow in zip(root.legs, flows, strict=True) if flows.count(flow) == 1)
    node = root.branch(problem.leg_candidate[only_leg], formed=False)
    monkeypatch.setattr(Relaxation, "iterate", lambda self, _: self.bound)
    monkeypatch.setattr(Relaxation, "after_fixing", lambda self, _: self)
    search = tree.Tree(node, lambda: 50_000, lambda *_: None, lambda: None, keeps_leaves=True)
    assert search.take_leaf() is None and search.finished
