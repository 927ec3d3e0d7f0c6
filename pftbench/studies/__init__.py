"""Questions about one instance or plan: worth, what-if, risk, diagnosis, revision and seasons."""
