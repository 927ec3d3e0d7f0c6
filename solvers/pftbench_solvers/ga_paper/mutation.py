"""Blind mutations of the paper's chromosome. None looks at a cost."""

import numpy as np

from pftbench_solvers.engines.kernels.compilation import inner, kernel
from pftbench_solvers.engines.kernels.random_numbers import between, uniform
from pftbench_solvers.ga_paper.encoding import ChromosomeLayout, Genes

# Of the mutations along routes, this share follows another flow, and the rest set flows apart.
FOLLOW_CHANCE = 0.5
# In following: the chances that the flow takes its whole group along, and that it follows only onwards, not back too.
WHOLE_GROUP_CHANCE = 0.5
ONWARD_ONLY_CHANCE = 0.3
# The chance that a child's real-valued genes change. Then one does, and one more for every so many.
REAL_MUTATION_CHANCE = 0.5
REAL_GENES_PER_CHANGE = 20
# The scale of such a change lies between this and 1.
MIN_STEP_SCALE = 0.03


@kernel
def mutate(
    layout: ChromosomeLayout, children: Genes, mutations: float, along_routes: float, random: np.ndarray
) -> None:
    """Give each child `mutations` changes on average, a share `along_routes` of them over several sections."""
    integer_count = len(layout.passage_of_gene)
    # The number of changes is geometric, with the mean asked for.
    further_change_chance = mutations / (1 + mutations)
    for genes in children:
        while uniform(random) < further_change_chance:
            gene = between(random, 0, integer_count)
            region = layout.region_of_gene[gene]
            first = layout.first_gene[region]
            end = layout.first_gene[region + 1]
            if uniform(random) >= along_routes:
                genes[gene] = between(random, 1, end - first + 1)
            elif uniform(random) < FOLLOW_CHANCE:
                _follow(layout, genes, gene, between(random, first, end), random)
            else:
                _set_apart(layout, genes, gene, random)
        if len(genes) > integer_count and uniform(random) < REAL_MUTATION_CHANCE:
            _shift_real_genes(genes, integer_count, random)


@inner
def _shift_real_genes(genes: Genes, first_real_gene: int, random: np.ndarray) -> None:
    for _ in range(1 + (len(genes) - first_real_gene) // REAL_GENES_PER_CHANGE):
        gene = between(random, first_real_gene, len(genes))
        step = uniform(random) - uniform(random)
        scale = MIN_STEP_SCALE ** uniform(random)
        genes[gene] = min(1.0, max(0.0, genes[gene] + step * scale))


@inner
def _follow(layout: ChromosomeLayout, genes: Genes, gene: int, leading_gene: int, random: np.ndarray) -> None:
    """A flow, or its whole group, takes another flow's genes along the way that the two share from here."""
    whole_group = uniform(random) < WHOLE_GROUP_CHANCE
    start = layout.passage_of_gene[gene]
    leading_start = layout.passage_of_gene[leading_gene]
    for direction in (1, -1):
        distance = 0 if direction == 1 else -1
        while _is_on_route(layout, start, distance) and _is_on_route(layout, leading_start, distance):
            own = layout.gene_of_passage[start + distance]
            leading = layout.gene_of_passage[leading_start + distance]
            region = layout.region_of_gene[own]
            if region != layout.region_of_gene[leading]:
                break
            old_value = genes[own]
            new_value = genes[leading]
            for other in range(layout.first_gene[region], layout.first_gene[region + 1]):
                if other == own or (whole_group and genes[other] == old_value):
                    genes[other] = new_value
            distance += direction
        if uniform(random) < ONWARD_ONLY_CHANCE:
            break


@inner
def _is_on_route(layout: ChromosomeLayout, passage: int, distance: int) -> bool:
    """Whether this passage's flow has another one so many sections further on, or back."""
    flow = layout.flow_of_passage[passage]
    return layout.first_passage[flow] <= passage + distance < layout.first_passage[flow + 1]


@inner
def _set_apart(layout: ChromosomeLayout, genes: Genes, gene: int, random: np.ndarray) -> None:
    """Flows that share the next few sections with this one get a gene value of their own along them.

    Those of its own group all do, and a random share of the others.
    """
    start = layout.passage_of_gene[gene]
    sections_left = layout.first_passage[layout.flow_of_passage[start] + 1] - start
    length = between(random, 1, sections_left + 1)
    share_of_others = uniform(random) ** 2
    region = layout.region_of_gene[gene]
    chosen = layout.group_next  # Borrowed as working space.
    count = 0
    for other in range(layout.first_gene[region], layout.first_gene[region + 1]):
        passage = layout.passage_of_gene[other]
        if not _share_sections(layout, start, passage, length):
            continue
        if genes[other] == genes[gene] or uniform(random) < share_of_others:
            chosen[count] = passage
            count += 1
    for distance in range(length):
        # A gene of 0 is in no group, so the values that only these flows had become free.
        for passage in chosen[:count]:
            genes[layout.gene_of_passage[passage + distance]] = 0
        value = _least_free_value(layout, genes, layout.region_of_gene[layout.gene_of_passage[start + distance]])
        for passage in chosen[:count]:
            genes[layout.gene_of_passage[passage + distance]] = value


@inner
def _share_sections(layout: ChromosomeLayout, start: int, other_start: int, length: int) -> bool:
    """Whether the other flow runs over the same `length` sections as the one at `start`."""
    if not _is_on_route(layout, other_start, length - 1):
        return False
    for distance in range(length):
        region = layout.region_of_gene[layout.gene_of_passage[start + distance]]
        if region != layout.region_of_gene[layout.gene_of_passage[other_start + distance]]:
            return False
    return True


@inner
def _least_free_value(layout: ChromosomeLayout, genes: Genes, region: int) -> int:
    """The least value that no gene of a region has. At least one gene must be 0."""
    first = layout.first_gene[region]
    end = layout.first_gene[region + 1]
    is_used = layout.group_size  # Borrowed as working space.
    for group in range(first, end):
        is_used[group] = 0
    for gene in range(first, end):
        if genes[gene] > 0:
            is_used[first + int(genes[gene]) - 1] = 1
    group = first
    while is_used[group]:
        group += 1
    return group - first + 1
