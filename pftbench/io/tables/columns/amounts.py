"""Which of several figures for one pair of stations make its flow: loaded and empty cars, a total, or cars back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from pftbench.io.tables.detect.listing import SAMPLE_ROWS, Listing
from pftbench.io.tables.parsing.numbers import NumberReader
from pftbench.io.tables.words.headers import MORE_CARS, RETURN_CARS, HeaderMatch, Meaning, OwnNames, quantity_of_share
from pftbench.io.tables.words.labels import KINDS_OF_CARS, Share, share_of
from pftbench.io.tables.words.quantities import TONNES, UNSTATED, Quantity, quantity_in_header
from pftbench.io.tables.words.text import skeleton

SUM_TOLERANCE = 0.01
_NOT_COUNTED = Share.OF_WHICH | Share.SUPERSEDED | Share.CANCELLED


@dataclass
class AmountChoice:
    """Rows or columns, by what they give. `doubtful` ones may be further cars, or other figures for the same cars."""

    forward: list[int] = field(default_factory=list)
    back: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)


def choose_amounts(shares: Mapping[int, Share], sums: Mapping[int, float]) -> AmountChoice:
    """`shares` are by the labels of the rows or columns, and `sums` are those of their figures."""
    choice = AmountChoice()
    counted = [line for line, share in shares.items() if not share & _NOT_COUNTED] or list(shares)
    back = [line for line in counted if _runs_back(shares[line])]
    others = [line for line in counted if line not in back]
    if not others:
        others = back
        back = []
    forward = [line for line in others if back and _runs_forward(shares[line])] or others
    # A total of both directions stands beside the two.
    if back and len(forward) > 1 and not any(shares[line] & KINDS_OF_CARS for line in forward):
        forward = [line for line in forward if not shares[line] & Share.ALL] or forward

    choice.forward = _one_direction(forward, shares, sums, choice.doubtful)
    choice.back = _one_direction(back, shares, sums, choice.doubtful)
    taken = {*choice.forward, *choice.back, *choice.doubtful}
    choice.left_out = [line for line in shares if line not in taken]
    return choice


def _runs_back(share: Share) -> bool:
    return Share.RETURN in share and Share.FORWARD not in share


def _runs_forward(share: Share) -> bool:
    return Share.FORWARD in share and Share.RETURN not in share


def _one_direction(
    lines: list[int], shares: Mapping[int, Share], sums: Mapping[int, float], doubtful: list[int]
) -> list[int]:
    if len(lines) < 2:
        return lines
    kinds = [line for line in lines if shares[line] & KINDS_OF_CARS and not _is_all(shares[line])]
    wholes = [line for line in lines if line not in kinds]
    for whole in wholes:
        rest = math.fsum(sums[line] for line in lines if line != whole)
        is_sum = math.isclose(sums[whole], rest, rel_tol=SUM_TOLERANCE) and (len(lines) > 2 or _is_all(shares[whole]))
        if is_sum and not any(shares[line] & Share.ONE_DIRECTION for line in lines):
            return [whole]
    if len(wholes) == 1 and _includes(wholes[0], kinds, shares, sums):
        return wholes
    if wholes:
        doubtful += [line for line in lines if line != wholes[0]]
        return wholes[:1]

    # Loaded cars beside their kinds of goods are those goods' total.
    loaded = [line for line in kinds if shares[line] & KINDS_OF_CARS == Share.LOADED]
    if loaded:
        kinds = [line for line in kinds if line in loaded or Share.EMPTY in shares[line]]
    if any(shares[line] & (Share.VARIANT | Share.ONE_DIRECTION) for line in kinds) and len(kinds) > 2:
        doubtful += kinds[1:]
        return kinds[:1]
    return kinds


def _is_all(share: Share) -> bool:
    both_loads = Share.LOADED | Share.EMPTY
    return both_loads in share or (Share.ALL in share and not share & both_loads)


def _includes(whole: int, kinds: list[int], shares: Mapping[int, Share], sums: Mapping[int, float]) -> bool:
    """Empty cars beside "Cars" may be among them or come on top. Loaded ones, or those of one cargo, are among them."""
    if any(sums[kind] > sums[whole] for kind in kinds):
        return False
    return _is_all(shares[whole]) or not any(Share.EMPTY in shares[kind] for kind in kinds)


def settle_amounts(listing: Listing, own_names: OwnNames) -> None:
    """Set the column of cars of a list of flows, and its columns of further cars and of cars back."""
    mapped = {column: own_names.get(skeleton(header)) for column, header in listing.headers.items()}
    listing.more_cars = [column for column, name in mapped.items() if name == MORE_CARS]
    listing.return_cars = [column for column, name in mapped.items() if name == RETURN_CARS]
    plain = listing.columns("cars")
    is_mapped = any(listing.meanings[column].match == HeaderMatch.MAPPED for column in plain)
    if listing.periods or (is_mapped and share_of(listing.header(plain[0]))):
        return
    quantities = _columns_of_amounts(listing)
    if not quantities.keys() - set(plain):
        return

    numbers = NumberReader.silent(listing.sheet)
    sums = {column: _sum_of(listing, column, numbers) for column in quantities}
    shares = {column: share_of(listing.header(column)) for column in quantities}
    choice = choose_amounts(shares, sums)
    if is_mapped and choice.forward != plain:
        return
    main, *more = choice.forward
    meaning = listing.meanings.get(main) or Meaning("cars", match=HeaderMatch.WORDED)
    # A unit in any of the headers is that of all.
    unit = quantities[main]
    for quantity in quantities.values():
        unit = unit.completed_by(quantity)
    meanings = {column: each for column, each in listing.meanings.items() if column not in plain}
    listing.meanings = dict(sorted({**meanings, main: Meaning("cars", match=meaning.match, quantity=unit)}.items()))
    listing.more_cars += more
    listing.return_cars += choice.back
    listing.counted_elsewhere = choice.left_out
    listing.doubtful_cars = choice.doubtful


def _columns_of_amounts(listing: Listing) -> dict[int, Quantity]:
    """Those in the unit of the column of cars. One in tonnes or for a year beside it gives the same flows again."""
    found = {column: listing.meanings[column].quantity for column in listing.columns("cars")}
    others = {}
    for column in listing.unused_columns():
        header = listing.header(column)
        quantity = quantity_of_share(header) or quantity_in_header(header)
        is_bare_total = share_of(header) == Share.ALL and quantity == UNSTATED
        if quantity and listing.has_figures(column) and share_of(header):
            if is_bare_total and found and not _is_sum_of_row(listing, column):
                continue
            others[column] = quantity
    in_cars = [quantity for quantity in others.values() if quantity.measure != TONNES]
    if in_cars and all(quantity.measure == TONNES for quantity in found.values()):
        found = {}
    main = next(iter([*found.values(), *in_cars, *others.values()]), UNSTATED)
    found |= {column: quantity for column, quantity in others.items() if is_same_unit(quantity, main)}
    return dict(sorted(found.items()))


def is_same_unit(one: Quantity, other: Quantity) -> bool:
    """As far as both say."""
    differ_in_days = one.days and other.days and one.days != other.days
    is_unsaid = not one.measure or not other.measure
    differ_in_amount = one.multiple != other.multiple or (one.measure == TONNES) != (other.measure == TONNES)
    return not differ_in_days and (not differ_in_amount or (is_unsaid and one.measure != TONNES))


def _is_sum_of_row(listing: Listing, total: int) -> bool:
    """A column headed just "Total" may be one of money."""
    numbers = NumberReader.silent(listing.sheet)
    others = [column for column in listing.unused_columns() if column != total and share_of(listing.header(column))]
    parts = math.fsum(_sum_of(listing, column, numbers) for column in [*listing.columns("cars"), *others])
    return math.isclose(_sum_of(listing, total, numbers), parts, rel_tol=SUM_TOLERANCE)


def _sum_of(listing: Listing, column: int, numbers: NumberReader) -> float:
    rows = listing.sheet.filled_rows(SAMPLE_ROWS, listing.first_row)
    return math.fsum(numbers.read(listing.sheet, row, column, "cars") or 0 for row in rows)
