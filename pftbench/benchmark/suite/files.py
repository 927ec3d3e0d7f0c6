"""Make the suite again from its recipes, and check it against the published checksums."""

from collections.abc import Iterator
from pathlib import Path

from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.stored import read_table
from pftbench.benchmark.suite.building import build
from pftbench.benchmark.suite.catalogue import CATALOGUE_NAME, SuiteEntry, suite_entries
from pftbench.benchmark.suite.recipes import TIGHTNESS, SuiteMember, suite_members
from pftbench.common.progress import report_progress, reporting_only
from pftbench.errors import InputError
from pftbench.io.bundled import suite_folder
from pftbench.io.json_file import json_text
from pftbench.io.storage.atomic import write_atomically
from pftbench.io.storage.backups import checksum
from pftbench.io.storage.packed import read_packed
from pftbench.model.instance import Instance
from pftbench.solving.features import features_of


def regenerated() -> Iterator[tuple[SuiteEntry, str]]:
    """Each instance's row of the table and its JSON, from the recipe alone."""
    members = suite_members()
    for done, member in enumerate(members):
        with reporting_only(f"Generating {member.name}"):
            instance, _plan = build(member)
        report_progress("Generating the suite", done, len(members))
        text = json_text(instance.to_dict())
        yield _entry(member, instance, text), text


def _entry(member: SuiteMember, instance: Instance, text: str) -> SuiteEntry:
    recipe = member.recipe
    polygon = instance.polygon
    return SuiteEntry(
        name=member.name,
        purpose=member.purpose,
        quick=recipe.quick,
        shape=recipe.shape,
        stations=len(instance.stations),
        yards=len(polygon.yards),
        flows=len(polygon.cars),
        legs=polygon.legs,
        limits=recipe.limits,
        tightness=TIGHTNESS[recipe.limits],
        features=" ".join(features_of(instance, "stochastic")),
        time_limit=recipe.time_limit,
        sha256=checksum(text.encode()),
        content=content_key(instance),
    )


def write_suite(folder: Path) -> None:
    """The instances, made afresh, with their table and their best known plans, all as plain files."""
    published = {entry.name: entry.sha256 for entry in suite_entries()}
    for entry, text in regenerated():
        if entry.sha256 != published[entry.name]:
            raise InputError(
                f"{entry.name} came out with another checksum than the published one. Please report this, with your "
                f"system and your versions of NumPy and SciPy. `pftbench convert {entry.name} FILE` gives the true one."
            )
        write_atomically(folder / "instances" / f"{entry.name}.json", text)
    write_atomically(folder / CATALOGUE_NAME, (suite_folder() / CATALOGUE_NAME).read_bytes())
    for row in read_table(suite_folder()):
        write_atomically(folder / "best" / row.plan_file.stem, read_packed(row.plan_file))
