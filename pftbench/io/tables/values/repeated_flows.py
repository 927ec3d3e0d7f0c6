"""Several rows for one flow, added up."""

from pftbench.common.formatting import arrow, counted
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.values.entries import RowEntry
from pftbench.io.tables.words.periods import PERIOD_OR_VARIANT_HEADER
from pftbench.io.tables.words.text import loose, text_of, words_of
from pftbench.model.fields import Pair

MAX_ROWS_SHOWN = 10


def add_up_repeats(
    rows: list[RowEntry], listing: Listing, findings: ReadingFindings, period_is_given: bool = False
) -> list[RowEntry]:
    """Rows by commodity or customer are parts of one flow. Its first row takes their sum.

    With `period_is_given`, the user said how many days all rows cover together, so rows by month are parts too.
    """
    by_pair: dict[Pair, list[RowEntry]] = {}
    for row in rows:
        by_pair.setdefault(row.pair, []).append(row)
    repeated = [parts for parts in by_pair.values() if len(parts) > 1]
    if not repeated:
        return rows
    if not period_is_given:
        _refuse_rows_by_period(repeated, listing, findings)
    for parts in repeated:
        _refuse_doubtful_parts(parts, findings)
        _add_to_first(parts)

    example = repeated[0]
    row_numbers = ", ".join(str(_row_number(part)) for part in example[:MAX_ROWS_SHOWN])
    text = f"several rows were added up for {counted(len(repeated), 'flow')}"
    text += f", such as {arrow(example[0].pair)} in rows {row_numbers}."
    findings.note(NoteKind.CONVERTED, listing.sheet.place(), text)
    return [parts[0] for parts in by_pair.values()]


def _add_to_first(parts: list[RowEntry]) -> None:
    first, *others = parts
    cars = first.values["cars"]
    for part in others:
        cars += part.values["cars"]
    first.assign("cars", cars, tuple(cell for part in parts for cell in part.cells_of("cars")))


def _refuse_rows_by_period(repeated: list[list[RowEntry]], listing: Listing, findings: ReadingFindings) -> None:
    sheet = listing.sheet
    for column in listing.unused_columns():
        header = listing.header(column)
        if not PERIOD_OR_VARIANT_HEADER.search(words_of(header)):
            continue
        if any(len({sheet.cell(part.row, column) for part in parts}) > 1 for parts in repeated):
            text = (
                f'a flow has rows for several values of "{header}", whose sum may not be a day\'s cars. Keep one, '
                "choose a quarter or month with --period NAME or --period mean, "
                "give the days that all rows cover with --setting period_days=N, "
                f'or add them up with --column "{header}=unused".'
            )
            findings.fault(FaultKind.AMBIGUOUS, sheet.place(listing.header_row, column), text)


def _refuse_doubtful_parts(parts: list[RowEntry], findings: ReadingFindings) -> None:
    """A row that is repeated exactly is more likely a slip, and all parts of a flow take one route."""
    first = parts[0]
    flow = arrow(first.pair)
    by_content: dict[tuple[str, ...], RowEntry] = {}
    for part in parts:
        content = tuple(loose(text_of(cell)) for cell in part.sheet.rows[part.row])
        same = by_content.setdefault(content, part)
        if same is not part:
            text = f"the flow {flow} is given twice, exactly as in row {_row_number(same)}."
            findings.fault(FaultKind.REPEATED, part.place(), f"{text} Remove one row, or add them up.")
        elif part.values.get("route") != first.values.get("route"):
            text = f"the flow {flow} has another route in row {_row_number(first)}."
            advice = "A flow is never split, so give both the same."
            findings.fault(FaultKind.CONTRADICTION, part.place(), f"{text} {advice}")


def _row_number(entry: RowEntry) -> int:
    return entry.sheet.row_number(entry.row)
