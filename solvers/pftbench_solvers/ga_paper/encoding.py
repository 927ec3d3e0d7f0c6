"""The paper's chromosome: a region for each section and direction, with a gene for each flow over it.

Flows with equal genes in a region travel that section together. A group that stays exactly the same on
the next section passes the station in one train; any other is broken up there. Where stations cannot re-sort, a
region runs from yard to yard.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pftbench import Destination, Plan, Problem
from pftbench_solvers.engines.kernels.compilation import inner
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, ranges

Genes = NDArray[Any]


class ChromosomeLayout(NamedTuple):
    """A passage is one flow on one section, and has one gene.

    Flow f has the passages first_passage[f]..first_passage[f+1], and region r the genes first_gene[r]..first_gene[r+1].
    A region has as many groups as genes: those with the value v make up group first_gene[r] + v − 1.
    """

    first_passage: Ints
    gene_of_passage: Ints
    passage_of_gene: Ints
    flow_of_passage: Ints
    region_of_gene: Ints
    first_gene: Ints
    # Working space for kernels, which allocate nothing. By group: its size, and the group that all its flows join
    # next, or -1. By passage: whether its flow stays in the same train at the section's end.
    group_size: Ints
    group_next: Ints
    passes_on: Ints


def lay_out(problem: Problem) -> ChromosomeLayout:
    """Each flow keeps to its first route. Those of 0 cars, which come last, get no genes."""
    routes = problem.routes
    first_route = routes.first[:-1][problem.cars > 0]
    section_counts = np.diff(routes.first_stop)[first_route] - 1
    stop_of_passage = ranges(routes.first_stop[first_route], section_counts)
    _, region_of_passage = np.unique(routes.stop_segment[stop_of_passage], return_inverse=True)
    passage_of_gene = np.argsort(region_of_passage, kind="stable")
    gene_count = len(passage_of_gene)
    return ChromosomeLayout(
        first_passage=np.cumsum([0, *section_counts]),
        gene_of_passage=np.argsort(passage_of_gene),
        passage_of_gene=passage_of_gene,
        flow_of_passage=np.repeat(np.arange(len(section_counts)), section_counts),
        region_of_gene=region_of_passage[passage_of_gene],
        first_gene=np.cumsum([0, *np.bincount(region_of_passage)]),
        group_size=np.zeros(gene_count, np.int64),
        group_next=np.zeros(gene_count, np.int64),
        passes_on=np.zeros(gene_count, np.int64),
    )


def required_flows(problem: Problem) -> Flags:
    """The flows of 0 cars that have no void route. The chromosome cannot form any other empty destination."""
    routes = problem.routes
    # A void route is its flow's last, and has one leg.
    last_leg = routes.first_leg[routes.first[1:]] - 1
    # A leg that no plan may use has the candidate -1, and so reads the appended value.
    has_void_route = np.append(problem.candidates.void, False)[problem.leg_candidate[last_leg]]
    return (problem.cars == 0) & ~has_void_route


def region_sizes(layout: ChromosomeLayout) -> Ints:
    """For each gene, its largest value: the number of flows in its region."""
    return np.diff(layout.first_gene)[layout.region_of_gene]


@inner
def group_of(layout: ChromosomeLayout, genes: Genes, passage: int) -> int:
    gene = layout.gene_of_passage[passage]
    return layout.first_gene[layout.region_of_gene[gene]] + int(genes[gene]) - 1


@inner
def join_groups(layout: ChromosomeLayout, genes: Genes) -> None:
    """Set `passes_on` for each passage whose whole group, and no other flow, rides on together."""
    for group in range(len(layout.group_size)):
        layout.group_size[group] = 0
    for passage in range(len(layout.passes_on)):
        group = group_of(layout, genes, passage)
        is_last_of_flow = passage + 1 == layout.first_passage[layout.flow_of_passage[passage] + 1]
        following = -1 if is_last_of_flow else group_of(layout, genes, passage + 1)
        all_agree = layout.group_size[group] == 0 or layout.group_next[group] == following
        layout.group_next[group] = following if all_agree else -1
        layout.group_size[group] += 1
    for passage in range(len(layout.passes_on)):
        group = group_of(layout, genes, passage)
        following = layout.group_next[group]
        layout.passes_on[passage] = following >= 0 and layout.group_size[following] == layout.group_size[group]


def plan_of(problem: Problem, layout: ChromosomeLayout, hours: dict[int, float]) -> Plan:
    """The plan that `passes_on` describes. `hours` holds the planned c of candidates."""
    routes = problem.routes
    is_required = required_flows(problem)
    carried: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for flow, pair in enumerate(problem.flows):
        first_route = routes.first[flow]
        if problem.cars[flow] > 0:
            passes_on = layout.passes_on[layout.first_passage[flow] : layout.first_passage[flow + 1]]
            leg_ends = np.flatnonzero(passes_on == 0) + 1
            for first, last in pairwise([0, *leg_ends.tolist()]):
                carried.setdefault(routes.stretch(first_route, first, last), []).append(pair)
        elif is_required[flow]:
            allowed_routes = routes.whole[first_route : routes.first[flow + 1]]
            if not any(route in carried for route in allowed_routes):
                carried[routes.whole[first_route]] = []
    planned = {problem.route_of(candidate): value for candidate, value in hours.items()}
    destinations = [
        Destination.model_construct(route=route, flows=tuple(flows), accumulation_hours=planned.get(route))
        for route, flows in sorted(carried.items())
    ]
    return Plan.model_construct(destinations=tuple(destinations))


def encode(problem: Problem, layout: ChromosomeLayout, plan: Plan) -> Genes:
    """Equal genes for flows in one destination. A flow off its first route rides alone."""
    legs = problem.legs_of(plan)
    route, first, last = problem.locate(legs)
    flow = problem.routes.flow[route]
    has_genes = (route == problem.routes.first[flow]) & (problem.cars[flow] > 0)
    section_counts = (last - first)[has_genes]
    passages = ranges(layout.first_passage[flow[has_genes]] + first[has_genes], section_counts)
    # A train is numbered as its candidate. A flow that rides alone has a negative number of its own.
    train_of_passage = -1 - layout.flow_of_passage
    train_of_passage[passages] = np.repeat(problem.leg_candidate[legs[has_genes]], section_counts)
    genes = []
    for trains in np.split(train_of_passage[layout.passage_of_gene], layout.first_gene[1:-1]):
        _, rank = np.unique(trains, return_inverse=True)
        genes.append(rank + 1)
    return np.concatenate(genes)


def planned_hours(problem: Problem, reach: float, decided: Ints, genes: Floats) -> Floats:
    """The c of each `decided` candidate. Its real-valued gene runs from 0, the mean c, to 1, the lowest in reach."""
    return problem.candidates.mean_hours[decided] * (1 - reach * genes)
