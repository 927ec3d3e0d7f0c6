"""Read seeded instances from the layouts that `dressing` draws for them. None may be misread without a question.

The tests run a few seeds. The long mode is `python tests/dressed.py FIRST_SEED COUNT`.
"""

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

from dressing.books import save_book
from dressing.dresser import Dresser
from pftbench import InputError, Instance
from pftbench.cli.questions import with_reading
from pftbench.io.loading import read_instance
from pftbench.io.tables.findings import ReadingFindings
from pftbench.io.tables.options import TableOptions

ENDINGS = (".xlsx", ".xlsx", ".xlsx", ".ods", ".xlsx", ".ods", ".xls")
MAX_QUESTIONS = 4


def values_of(instance):
    values = {"train_length": instance.train_length}
    for table in ("stations", "sections", "flows"):
        for record in instance.to_dict()[table]:
            key = record.get("id") or (record["from"], record["to"])
            values |= {(table, key, name): value for name, value in record.items()}
    return values


def differences(instance, twin, tolerance=1e-9):
    read = values_of(instance)
    meant = values_of(twin)

    def same(one, other):
        are_numbers = isinstance(one, float) and isinstance(other, float)
        return math.isclose(one, other, rel_tol=tolerance) if are_numbers else one == other

    return {key: (read.get(key), meant.get(key)) for key in read | meant if not same(read.get(key), meant.get(key))}


def cells_without_a_role(findings):
    account = findings.account
    return [sheet.place(*position) for sheet in account.sheets for position in account.unmarked(sheet)]


def has_right_answers(path, twin, options, questions_left):
    """Whether the options that the questions offer can lead to the twin."""
    try:
        return not differences(read_instance(path, [], options), twin)
    except InputError as error:
        readings = next((fault.readings for fault in error.faults if fault.readings), ()) if questions_left else ()
        return any(has_right_answers(path, twin, with_reading(options, each), questions_left - 1) for each in readings)


def outcome_of(seed, folder):
    """It is "right", "asked", "refused" if no answer leads to the twin, or "wrong". With it comes what to look at."""
    dresser = Dresser(seed)
    twin = Instance(**dresser.twin)
    path = save_book(dresser.pages, folder / f"{seed}{ENDINGS[seed % len(ENDINGS)]}")
    findings = ReadingFindings()
    try:
        instance = read_instance(path, [], findings=findings)
    except InputError as error:
        is_settled = has_right_answers(path, twin, TableOptions(), MAX_QUESTIONS)
        return "asked" if is_settled else "refused", f"{dresser.kinds} {error}"
    if wrong := list(differences(instance, twin).items()) or cells_without_a_role(findings):
        return "wrong", f"{dresser.kinds} {wrong[:3]}"
    return "right", ""


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as temporary:
        for seed in range(first, first + count):
            outcome, details = outcome_of(seed, Path(temporary))
            outcomes[outcome] += 1
            if outcome != "right":
                print(f"Seed {seed}: {outcome}. {details}", flush=True)
    print(dict(sorted(outcomes.items())))
    sys.exit(1 if outcomes["wrong"] else 0)
