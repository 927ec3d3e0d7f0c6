"""Simulated annealing over the set of formed destinations.

It minimises cost + Σ penalty(row). With e = load − max_load, a row's penalty is the augmented Lagrangian term
max(0, λ + ρe)² / 2ρ, plus w·e while e > 0. While the search is hot, ρ and w are small and the price λ does the work,
so that cars can pass a full yard on their way to a better plan. They rise as it cools.

The flows' routes are laid out as a forest, in which the cars that meet at a yard form a bundle. Each node has a label:
its cheapest way on, at the rows' prices. A move opens or closes a candidate, and reads its loss off the labels. Only if
that looks acceptable does it move bundles, and the Metropolis rule then decides on the exact loss. It proves nothing.

Each group of modules builds on those before it:

    settings, state                          what the kernels work with
    forest, node_builder, state_builder      how a problem is laid out for them
    penalties, loads, labels                 the bookkeeping
    layers, bundles, flows, edits            moving cars, and undoing that
    moves, packing                           the moves
    loading, annealing, clusters             the kernels that Python calls, with `differences` for the last
    coding, individual, search               whole plans
    cooling, pacing, annealer                annealings, which is what solvers use
"""
