"""Instances and plans as workbooks and delimited text.

An instance is read in six stages, which `pipeline.py` puts in order. A stage imports only from those before it.

    formats/    1. cells                 a file's bytes as the sheets that a person sees
    detect/     2. tables found          each sheet cut into its tables
    columns/    3. columns understood    which table is which, and the field that each column gives
    values/     4. values converted      numbers in the model's units, each with the cells that it came from
    audit/      5. cells accounted for   a notice or a question for each cell that nothing used
    instance/   6. model built           the checked instance, which still knows those cells

The stages share `words/`, the vocabularies, and `parsing/`, which reads one cell as a number or a station. They record
what the user should know in `findings.py`, and each cell's role in `account.py`.

`plan/` reads a plan with the same parts.
"""
