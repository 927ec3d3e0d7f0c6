"""Instances and plans as planners keep them: in workbooks and folders of CSV files."""
