"""Many runs: what to run, running it, and what is kept of each."""
