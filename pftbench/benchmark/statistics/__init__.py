"""Numbers drawn from a campaign's runs. Figures and reports only show them."""
