"""What is known of an instance from outside a campaign's runs: the plans and bounds that ship, and the user's own.

Only reports read this. No solver is ever given any of it.
"""
