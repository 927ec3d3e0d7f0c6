"""The built-in solvers. They use only the public API of pftbench, as a plug-in would."""
