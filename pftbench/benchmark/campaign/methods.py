"""What a campaign's solver entry stands for: an installed solver, a Python file, or a command."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.command import PLACEHOLDERS, placeholders
from pftbench.benchmark.campaign.specification import Variant
from pftbench.benchmark.campaign.user_code import UserCode, code_of_command, code_of_file, matching_files
from pftbench.errors import InputError, nearest_hint
from pftbench.solving.interface import Solver, find_solver, parse_parameters
from pftbench.solving.solver_file import solver_file


@dataclass(frozen=True)
class Method:
    """`name` is the default in reports. A command has no `solver`, and an installed solver no `code`."""

    name: str
    solver: Solver | None
    code: UserCode | None = None

    @property
    def key(self) -> str:
        """A run's `method`. It changes with the user's code."""
        return self.code.method if self.code else self.name

    def parameters(self, values: Mapping[str, Any]) -> dict[str, Any]:
        if self.solver is not None:
            return parse_parameters(self.name, self.solver, values).model_dump(mode="json")
        return json.loads(json.dumps(values, default=str))


def method_of(variant: Variant, folder: Path) -> Method:
    """Paths are relative to `folder`."""
    more = matching_files(variant.files, folder)
    if variant.command:
        _check_placeholders(variant)
        values = chain(variant.parameters.values(), *variant.sweep.values())
        code = code_of_command(variant.command, [value for value in values if isinstance(value, str)], folder, more)
        name = variant.name or Path(next(iter(code.files), variant.command[0])).stem
        return Method(name, None, replace(code, title=name))
    solver = find_solver(variant.solver, folder)
    if file := solver_file(variant.solver, folder):
        return Method(variant.solver, solver, code_of_file(variant.solver, file, more))
    if more:
        raise InputError(f'files is for a solver file or a command, and "{variant.solver}" is installed. Remove it.')
    return Method(variant.solver, solver)


def _check_placeholders(variant: Variant) -> None:
    used, own = placeholders(variant.command[1:]), [*variant.parameters, *variant.sweep]
    known = [*PLACEHOLDERS, *own]
    faults = [
        f"{{{name}}} is unknown.{nearest_hint(name, known)} Known: {', '.join(known)}; {{{{{name}}}}} is plain text."
        for name in sorted(used.difference(known))
    ]
    faults += [f'the parameter "{name}" has a reserved name. Rename it.' for name in own if name in PLACEHOLDERS]
    faults += [f'the parameter "{name}" is not passed. Add "{{{name}}}".' for name in own if name not in used]
    if "plans" not in used or not used & {"instance", "routes"}:
        example = json.dumps([variant.command[0], "{instance}", "{seed}", "{time_limit}", "{plans}"])
        faults.append(f"it needs {{instance}} and {{plans}} among its arguments, as in {example}.")
    if faults:
        raise InputError(f'command "{variant.name or variant.command[0]}": {faults[0]}')
