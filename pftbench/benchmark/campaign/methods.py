"""What a campaign's solver entry stands for: an installed solver, a Python file or object, or a command."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from pftbench.benchmark.campaign.placeholders import PLACEHOLDERS, placeholders
from pftbench.benchmark.campaign.specification import LoadedVariant, Variant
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
        """As JSON. A solver's are checked, and completed with its defaults; a command's can be anything."""
        if self.solver is not None:
            return parse_parameters(self.name, self.solver, values).model_dump(mode="json")
        return json.loads(json.dumps(values, default=str))


def method_of(variant: Variant, folder: Path) -> Method:
    """Paths are relative to `folder`."""
    extra_files = matching_files(variant.files, folder)
    if variant.command:
        return _command_method(variant, folder, extra_files)
    if isinstance(variant, LoadedVariant):
        from pftbench.benchmark.campaign.solver_object import code_of_object  # Only Python programs need cloudpickle.

        return Method(variant.solver, variant.loaded, code_of_object(variant.solver, variant.loaded))
    solver = find_solver(variant.solver, folder)
    if file := solver_file(variant.solver, folder):
        return Method(variant.solver, solver, code_of_file(variant.solver, file, extra_files))
    if extra_files:
        raise InputError(f'files is for a solver file or a command, and "{variant.solver}" is installed. Remove it.')
    return Method(variant.solver, solver)


def _command_method(variant: Variant, folder: Path, extra_files: list[Path]) -> Method:
    program = variant.command[0]
    if fault := _fault_in_placeholders(variant):
        raise InputError(f'command "{variant.name or program}": {fault}')
    values = chain(variant.parameters.values(), *variant.sweep.values())
    texts = [value for value in values if isinstance(value, str)]
    code = code_of_command(variant.command, texts, folder, extra_files)
    # ["python", "mine.py"] is named after its first file of the user's own: "mine".
    main_file = next(iter(code.files), program)
    name = variant.name or Path(main_file).stem
    return Method(name, solver=None, code=replace(code, title=name))


def _fault_in_placeholders(variant: Variant) -> str | None:
    program, *arguments = variant.command
    used = placeholders(arguments)
    parameters = [*variant.parameters, *variant.sweep]
    known = [*PLACEHOLDERS, *parameters]
    if unknown := used.difference(known):
        name = min(unknown)
        written = "{" + name + "}"
        escaped = "{" + written + "}"
        return f"{written} is unknown.{nearest_hint(name, known)} Known: {', '.join(known)}; {escaped} is plain text."
    for name in parameters:
        if name in PLACEHOLDERS:
            return f'the parameter "{name}" has a reserved name. Rename it.'
    for name in parameters:
        if name not in used:
            return f'the parameter "{name}" is not passed. Add "{{{name}}}".'
    has_input = "instance" in used or "routes" in used
    if not has_input or "plans" not in used:
        example = json.dumps([program, "{instance}", "{seed}", "{time_limit}", "{plans}"])
        return f"it needs {{instance}} and {{plans}} among its arguments, as in {example}."
    return None
