"""The page of a plan: one HTML file, with a map and tables, that opens offline."""
