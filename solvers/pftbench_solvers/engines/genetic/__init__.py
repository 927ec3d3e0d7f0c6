"""A memetic algorithm on PyGAD: a population of plans that are annealed together.

An epoch heats each plan and cools it part of the way. Its generations then do the rest of the cooling, while the
penalties tighten. Crossover takes over, from the second parent, each cluster of destinations that improves the first.
Mutation is one step of the annealing. Selection puts the fittest plan in the place of the least fit, and counts
near-copies as least fit. Epochs grow longer, and each starts with the best plan so far among its members.

It calls no LP or MILP solver and proves nothing.
"""
