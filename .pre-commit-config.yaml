# The project's own linters, in the versions that `make lint` has installed. To switch them on: make hooks
repos:
  - repo: local
    hooks:
      - id: python
        name: ruff, mypy, import rules and declared dependencies
        entry: make lint-python
        language: system
        files: \.py$|^pyproject\.toml$|^\.importlinter$
        pass_filenames: false
      - id: scripts
        name: ESLint
        entry: make lint-scripts
        language: system
        files: \.js$|^package(-lock)?\.json$
        pass_filenames: false
