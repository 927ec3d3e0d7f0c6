"""The mixed-integer program, and the child process that solves it.

With ride[l] = 1 if leg l is ridden and form[d] = 1 if candidate d is formed:

    minimise    Σ cars·hours·ride + Σ cm·form
    subject to  each flow's legs make up one chain,  ride ≤ form,
                (ridden + resorted)·cars·ride + formed·form ≤ max_load  for each limit.

Where to look:

- `statement` states each family of columns and rows, once. `formulation` puts them together for the solvers, and
  `named_formulation` for people, who get it as a Pyomo model (`named_model`) or a file (`model_file`).
- `reductions` makes a problem smaller before it is stated.
- A MILP solver has tolerances of its own. `load_rows` and `safe_program` write the rows so that those do not matter,
  and `verification` checks each answer. A bound holds to within 1e-6 of the cost.
- `highs`, `scip` and `pyomo_solvers` each hand a `matrix` to a MILP solver; `backends` and `dispatch` choose one.
- `worker` is the child process. It runs `tasks` and `branch_and_cut`, and `whole` gives it a whole run.
"""
