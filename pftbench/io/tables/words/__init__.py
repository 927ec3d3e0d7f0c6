"""The vocabularies by which tables are read."""
