"""Several rows for one flow: parts that are added up, a total with its parts, or versions of which one is meant."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from itertools import chain
from operator import or_

from pftbench.common.formatting import arrow
from pftbench.common.phrase import Phrase
from pftbench.io.tables.account import CellRole
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings, offer
from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.sheet import NO_ROW
from pftbench.io.tables.values.entries import RowEntry, TableEntry, by_pair
from pftbench.io.tables.values.lists.rows import ListRows, row_text
from pftbench.io.tables.values.routes_and_caps import give_route_and_cap, refuse_other_routes
from pftbench.io.tables.words.headers import UNUSED
from pftbench.io.tables.words.labels import KINDS_OF_CARS, Share, is_total_label, share_of
from pftbench.io.tables.words.periods import PERIOD_OR_VARIANT_HEADER
from pftbench.io.tables.words.row_labels import row_label
from pftbench.io.tables.words.text import loose, shortened, text_of, words_of
from pftbench.model.fields import Pair

MAX_ROWS_SHOWN = 10
_READINGS = {
    "add": Phrase("All rows of a flow are added up."),
    "first": Phrase("Only the first row of each flow counts."),
    "last": Phrase("Only the last row of each flow counts."),
}
_WAYS = {
    "listed": Phrase("They run from the row's origin to its destination."),
    "back": Phrase("They run the other way."),
}


class RepeatedFlows:
    """With `period_is_given`, the user said how many days all rows cover together, so rows by month are parts too."""

    def __init__(
        self, listing: Listing, rows: ListRows, findings: ReadingFindings, period_is_given: bool = False
    ) -> None:
        self._listing = listing
        self._sheet = listing.sheet
        self._rows = rows
        self._findings = findings
        self._period_is_given = period_is_given
        self._label_columns = listing.unused_columns()
        # The rows that were not added, since another includes them.
        self.parts: set[int] = set()

    def add_up(self, entries: list[RowEntry]) -> list[RowEntry]:
        """Each flow once. Its first row that counts takes the sum."""
        rows_by_pair = by_pair(entries)
        if len(rows_by_pair) == len(entries):
            return entries
        rows_by_pair = by_pair(self._with_rows_back_turned(entries))
        repeated = {pair: self._counted(group) for pair, group in rows_by_pair.items() if len(group) > 1}
        self._leave_out(rows_by_pair, repeated, Phrase("are parts of another row of their flow, and were not added."))
        several = [group for group in repeated.values() if len(group) > 1]
        if several and not self._asks_about_periods(several):
            choice = self._ask_if_in_doubt(several)
            if choice != "add":
                kept = {group[0].pair: group[-1:] if choice == "last" else group[:1] for group in several}
                self._leave_out(repeated, kept, Phrase("repeat a flow, and were left out."))
                repeated |= kept
        self._add([group for group in repeated.values() if len(group) > 1])
        return [repeated.get(pair, group)[0] for pair, group in rows_by_pair.items()]

    @cached_property
    def _blank_rows(self) -> list[int]:
        return [row for row, cells in enumerate(self._sheet.rows) if not cells]

    def _own_texts(self, entry: RowEntry) -> list[str]:
        """As typed, since an indent marks a part."""
        cells = (self._sheet.shown(entry.row, column) for column in self._label_columns)
        return [cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell)]

    def _own_label(self, entry: RowEntry) -> str:
        return " ".join(self._own_texts(entry))

    def _heading(self, entry: RowEntry) -> str:
        heading = self._rows.heading_of(entry.row)
        return "" if heading == NO_ROW else row_text(self._sheet, heading)

    def _share(self, entry: RowEntry) -> Share:
        return reduce(or_, (row_label(text).share for text in self._own_texts(entry)), share_of(self._heading(entry)))

    def _may_say(self, entry: RowEntry, share: Share) -> bool:
        return any(share in row_label(text).possible for text in self._own_texts(entry))

    def _with_rows_back_turned(self, entries: list[RowEntry]) -> list[RowEntry]:
        """Rows marked "return" that name the same ends as other rows, in the same order, run the other way."""
        back = [entry for entry in entries if Share.RETURN in self._share(entry) or self._may_say(entry, Share.RETURN)]
        back = [entry for entry in back if not entry.is_turned]
        if not back or len(back) == len(entries):
            return entries
        rows_back = {entry.row for entry in back}
        forward = {entry.pair for entry in entries if entry.row not in rows_back}
        if not any(entry.pair in forward for entry in back) or any(entry.pair[::-1] in forward for entry in back):
            return entries
        if not self._runs_back(back[0]):
            return entries
        return [entry.turned_round() if entry.row in rows_back else entry for entry in entries]

    def _runs_back(self, entry: RowEntry) -> bool:
        """A label such as "empty return" may be just a kind of traffic, between the ends that its row names."""
        is_plain = not self._may_say(entry, Share.RETURN) and not share_of(self._own_label(entry)) & KINDS_OF_CARS
        if is_plain or Share.RETURN in share_of(self._heading(entry)):
            text = Phrase("this row and those like it are for the return direction, so they were turned round.")
            self._findings.note(NoteKind.ASSUMED, entry.place(), text)
            return True
        text = Phrase('which way do the rows that say "{word}" run?', word=self._own_label(entry))
        return self._findings.ask("return-rows", entry.place(), text, _WAYS) == "back"

    def _counted(self, group: list[RowEntry]) -> list[RowEntry]:
        """Those of a flow's rows that no other includes."""
        group = self._without_mirrors(group)
        shares = [self._share(entry) for entry in group]
        current = [entry for entry, share in zip(group, shares, strict=True) if Share.SUPERSEDED not in share]
        if current and len(current) < len(group):
            return self._counted(current)
        wholes = [
            entry
            for entry, share in zip(group, shares, strict=True)
            if Share.ALL in share and not share & (Share.OF_WHICH | KINDS_OF_CARS)
        ]
        half = _cars_of(group) / 2
        wholes = (
            wholes or [entry for entry in group if entry.values["cars"] == half and self._may_say(entry, Share.ALL)][:1]
        )
        if wholes:
            empties = [entry for entry, share in zip(group, shares, strict=True) if share & ~Share.ALL == Share.EMPTY]
            rest = _cars_of(group) - _cars_of(wholes)
            # Empty cars carry no goods, so "all goods" does not include them.
            is_of_goods = not is_total_label(self._own_label(wholes[0])) and rest != wholes[0].values["cars"]
            return wholes + empties if is_of_goods else wholes
        first_part = next((index for index, share in enumerate(shares) if Share.OF_WHICH in share), 0)
        if first_part == 0:
            return group
        if first_part == 1 and not shares[0] & KINDS_OF_CARS:
            return group[:1]  # Only the first of its parts need say "of which".
        is_by_load = Share.LOADED in shares[0]
        kept = [index for index, share in enumerate(shares) if index < first_part or Share.OF_WHICH not in share]
        return [group[index] for index in kept if index < first_part or not is_by_load or Share.EMPTY in shares[index]]

    def _without_mirrors(self, group: list[RowEntry]) -> list[RowEntry]:
        """A list with a column for each direction may still have a row for each."""
        straight = [entry for entry in group if not entry.is_turned]
        turned = [entry for entry in group if entry.is_turned]
        if straight and turned and _cars_of(straight) == _cars_of(turned):
            return straight
        return group

    def _leave_out(self, before: dict[Pair, list[RowEntry]], after: dict[Pair, list[RowEntry]], reason: str) -> None:
        kept = set(map(id, chain.from_iterable(after.values())))
        dropped = [entry for pair in after for entry in before[pair] if id(entry) not in kept]
        rows = sorted({entry.row for entry in dropped if not entry.is_turned} - self.parts)
        if not rows:
            return
        self.parts.update(rows)
        self._findings.account.mark_rows(self._sheet, rows, CellRole.LEFT_OUT)
        text = Phrase("the rows {rows} {reason}", rows=self._row_numbers(rows), reason=reason)
        self._findings.note(NoteKind.SKIPPED, self._sheet.place(), text)

    def _asks_about_periods(self, repeated: list[list[RowEntry]]) -> bool:
        sheet = self._sheet
        for column in () if self._period_is_given else self._label_columns:
            header = self._listing.header(column)
            if not PERIOD_OR_VARIANT_HEADER.search(words_of(header)):
                continue
            if any(len({sheet.shown(part.row, column) for part in group}) > 1 for group in repeated):
                text = Phrase(
                    'a flow has rows for several values of "{header}", whose sum may not be a day\'s cars. Keep one, '
                    "choose a quarter or month with --period NAME or --period mean, "
                    "or give the days that all rows cover with --setting period_days=N.",
                    header=header,
                )
                reading = offer(_READINGS["add"], "--column", header, UNUSED)
                self._findings.ask_for_option(sheet.place(self._listing.header_row, column), text, [reading])
                return True
        return False

    def _ask_if_in_doubt(self, repeated: list[list[RowEntry]]) -> str | None:
        tests: list[Callable[[list[RowEntry]], bool]] = [self._are_versions, self._are_under_other_headings]
        doubtful = next((group for group in repeated if any(test(group) for test in tests)), None)
        if doubtful is None and all(map(self._may_be_total_and_parts, repeated)):
            doubtful = repeated[0]
        if doubtful is None:
            return "add"
        text = Phrase(
            "the flow {flow} has the rows {rows}, which may be its parts or may count the same cars again.",
            flow=arrow(doubtful[0].pair),
            rows=self._row_numbers([entry.row for entry in doubtful]),
        )
        cells = [entry.place() for entry in chain.from_iterable(repeated[:MAX_ROWS_SHOWN])]
        return self._findings.ask("repeated-rows", doubtful[1].place(), text, _READINGS, cells)

    def _are_versions(self, group: list[RowEntry]) -> bool:
        if len({entry.is_turned for entry in group}) > 1:
            return True
        largest = max(group, key=lambda entry: entry.values["cars"])
        if self._may_say(largest, Share.ALL) or any(self._may_say(entry, Share.SUPERSEDED) for entry in group):
            return True
        labels = {self._own_label(entry) for entry in group}
        doubtful = Share.ONE_DIRECTION if self._period_is_given else Share.VARIANT | Share.ONE_DIRECTION
        return len(labels) > 1 and any(share_of(label) & doubtful for label in labels)

    def _are_under_other_headings(self, group: list[RowEntry]) -> bool:
        """Unless those say which cars each row has. A blank row or a repeated header may start another table too."""
        headings = {self._heading(entry) for entry in group}
        if len(headings) > 1:
            return not all(share_of(heading) & KINDS_OF_CARS for heading in headings)
        is_apart = bisect_left(self._blank_rows, group[0].row) < bisect_left(self._blank_rows, group[1].row)
        return is_apart and len({self._own_label(entry) for entry in group}) == 1

    def _may_be_total_and_parts(self, group: list[RowEntry]) -> bool:
        """One row has no label while the others have, or equals their sum."""
        for whole, parts in ((group[0], group[1:]), (group[-1], group[:-1])):
            is_unlabelled = not self._own_label(whole) and all(map(self._own_label, parts))
            if is_unlabelled and _cars_of(parts) <= whole.values["cars"]:
                return True
            is_one_cargo = Share.CARGO in share_of(self._own_label(whole))
            if len(parts) > 1 and not is_one_cargo and _cars_of(parts) == whole.values["cars"]:
                return True
        return False

    def _add(self, repeated: list[list[RowEntry]]) -> None:
        if not repeated:
            return
        for group in repeated:
            self._refuse_slips(group)
            add_to_first(group, self._findings)
        text = Phrase(
            "several rows were added up for {count} of the flows, such as {flow} in rows {rows}.",
            count=len(repeated),
            flow=arrow(repeated[0][0].pair),
            rows=self._row_numbers([entry.row for entry in repeated[0]]),
        )
        self._findings.note(NoteKind.CONVERTED, self._sheet.place(), text)

    def _refuse_slips(self, group: list[RowEntry]) -> None:
        """A row that is repeated exactly is more likely a slip."""
        flow = arrow(group[0].pair)
        by_content: dict[tuple[str, ...], RowEntry] = {}
        for part in group:
            content = (self._heading(part), *(loose(text_of(cell)) for cell in self._sheet.rows[part.row]))
            same = by_content.setdefault(content, part)
            if same is not part and self._findings.answers.get("repeated-rows") != "add":
                text = Phrase(
                    "the flow {flow} is given twice, exactly as in row {row}. Remove one row, or add them up.",
                    flow=flow,
                    row=self._sheet.row_number(same.row),
                )
                self._findings.fault(FaultKind.REPEATED, part.place(), text)

    def _row_numbers(self, rows: list[int]) -> str:
        return shortened([str(self._sheet.row_number(row)) for row in rows[: MAX_ROWS_SHOWN + 1]], MAX_ROWS_SHOWN)


def add_to_first(parts: Sequence[TableEntry], findings: ReadingFindings) -> None:
    first = parts[0]
    refuse_other_routes(parts, findings)
    give_route_and_cap(first, parts, findings)
    first.assign("cars", _cars_of(parts), tuple(cell for part in parts for cell in part.cells_of("cars")))


def _cars_of(entries: Sequence[TableEntry]) -> float:
    return sum(entry.values["cars"] for entry in entries)
