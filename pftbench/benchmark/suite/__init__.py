"""suite-1, the named set of instances on which papers can compare methods.

- `recipes` says what each instance is, and `building` makes it. `files` writes and checks them all.
- `catalogue` reads the table of their features, which is all that a campaign needs.
- `baselines` holds stored runs of the built-in solvers, and `speed` measures how this machine compares with theirs.
"""
