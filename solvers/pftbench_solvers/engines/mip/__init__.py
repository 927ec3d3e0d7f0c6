"""The mixed-integer program, and the child process that solves it.

With x[l] = 1 if leg l is ridden and y[d] = 1 if candidate d is formed:

    minimise    Σ cars·hours·x + Σ cm·y
    subject to  each flow's x form one chain,  x ≤ y,
                (ridden + resorted)·cars·x + formed·y ≤ max_load  for each row.

A MILP solver has tolerances of its own. `load_rows` writes the rows so that they do not matter, and `verification`
checks each answer. A bound holds to within 1e-6 of the cost.
"""
