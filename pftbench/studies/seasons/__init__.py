"""A plan over the seasons: its cost in each period, and what a plan made for that period would save."""
