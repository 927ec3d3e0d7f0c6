"""`solve --handout`: check the request before the work, and write the page after it."""

from collections.abc import Sequence
from pathlib import Path

import pftbench
from pftbench.cli import outputs
from pftbench.cli.streams import tell
from pftbench.common.translation import Language, in_language
from pftbench.errors import InputError

# Up to this size `milp` has its proof sooner than `hybrid` has compiled its kernels for the first time.
MAX_LEGS_FOR_MILP = 2000


def check(path: Path, solver: str, start: str | None, others: Sequence[Path]) -> Sequence[str]:
    """Gives the solver's outline of its method. `others` are the other files that the command writes."""
    from pftbench.solving.interface import find_solver

    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("a handout is a page. End its name in .html; a browser prints it, or saves it as PDF.", path)
    outline = getattr(find_solver(solver), "outline", ())
    if not outline:
        raise InputError(f'"{solver}" records no working for a handout. Use --solver classical or --solver tabular.')
    if start:
        raise InputError("a handout shows the method's own plan, which --start could replace. Leave out one of them.")
    if any(path.resolve() == other.resolve() for other in others):
        raise InputError("is named twice in this command. Give the handout a name of its own.", path)
    outputs.check(path)
    return outline


def write(
    path: Path,
    outline: Sequence[str],
    instance: "pftbench.Instance",
    result: "pftbench.Result",
    time_limit: float | None,
    language: Language,
) -> None:
    from pftbench.cli import console
    from pftbench.io.storage.atomic import write_atomically
    from pftbench.present.report.handout import distance_sentence, handout

    prover = "milp" if instance.polygon.legs <= MAX_LEGS_FOR_MILP else "hybrid"
    with console.live_progress(f"{prover}, for the optimum", "Ctrl-C keeps the bound so far.") as on_improvement:
        exact = pftbench.solve(
            instance,
            prover,
            time_limit=time_limit,
            objective=result.objective,
            start=result.plan if result.valid else None,
            on_improvement=on_improvement,
        )
    with in_language(language):
        html = handout(instance, result, outline, exact).html()
    place = outputs.write(path, lambda target: write_atomically(target, html))
    tell(f"{distance_sentence(result, exact)} The handout is {place}.")
