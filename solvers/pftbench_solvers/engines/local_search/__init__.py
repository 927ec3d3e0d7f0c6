"""Simulated annealing over the set of formed destinations.

It minimises cost + Σ penalty(row). With e = load − max_load, a row's penalty is the augmented Lagrangian term
max(0, λ + ρe)² / 2ρ, plus w·e while e > 0. The price λ follows the load, and the weight w grows until the row holds.
A move opens or closes a few candidates, removes the flows that this concerns, and reinserts each on its cheapest
chain. It is kept by the Metropolis rule. Shortest-path labels of every flow are kept up to date, so that most moves are
rejected without touching a flow. It proves nothing.

Each module builds on those before it: settings, state, penalties, labels, flows, edits, moves, annealing, search.
Solvers use `search`.
"""
