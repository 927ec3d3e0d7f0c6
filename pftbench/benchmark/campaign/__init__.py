"""Many runs: what to run, running it, and what is kept of each.

A campaign goes through these modules in turn:

- `specification` reads its file, and `grid` spells it out as runs, with `sources` for instances and `methods` for
  solvers.
- `runner` finds the runs that the `store` lacks, and hands them to one of the `executors`.
- For each run, the `supervisor` starts a `watchdog` process, which starts the `child` process that solves.
- `collection` reads the stored runs back for a report, and `cases` sets them beside what is known of each instance.
"""
