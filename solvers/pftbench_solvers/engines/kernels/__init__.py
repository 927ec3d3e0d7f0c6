"""What all engines stand on: legs as tables, cheapest chains, natural scales, and the means to compile loops.

A solution is a set of legs, one chain for each flow. Given what each candidate charges, a flow's cheapest chain is a
shortest path over the stops of its routes, which form an acyclic graph. Only `compilation` and `random_numbers`
import numba.

A kernel is a function that numba compiles. Kernels share these habits:

- They allocate nothing. Their data and their scratch space are arrays of records, made beforehand in Python.
- `flow_id` is an index and `flow` is the record there. A record is a view: writing to it changes the array.
- A pair of fields `first_x` and `end_x` is a range of indices, the end excluded.
- In the innermost loops an index is cast to `np.uint32` or `np.uint16`, which saves the test for a negative index.
"""
