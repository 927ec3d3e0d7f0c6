"""Numbers drawn from plans and runs. Figures and reports only show them."""
