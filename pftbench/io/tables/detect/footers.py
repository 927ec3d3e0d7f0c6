"""The footnotes and signatures under a table."""

from dataclasses import replace

from pftbench.io.tables.parsing.numbers import looks_numeric
from pftbench.io.tables.parsing.pairs import possible_ends
from pftbench.io.tables.sheet import Sheet
from pftbench.io.tables.words.footnotes import footnote_key
from pftbench.io.tables.words.labels import is_page_number, is_signature, names_telephone
from pftbench.io.tables.words.sentences import is_sentence
from pftbench.io.tables.words.text import is_remark, loose, text_of

MAX_CELLS_IN_SIGNATURE = 8
MIN_DIGITS_IN_SIGNATURE = 4


def with_footer_apart(table: Sheet) -> Sheet:
    """So that nothing later takes a signature for a station."""
    start = len(table.rows)
    for row in reversed([row for row in table.rows_from(1) if table.rows[row]]):
        is_sentence_alone = _is_lone_sentence(table, row)
        if is_footer_row(table, row) or (is_sentence_alone and not table.rows[row - 1]):
            start = row
        elif not is_sentence_alone:
            break
    if start == len(table.rows) or not any(table.rows[:start]):
        return table
    footer = replace(table, rows=table.rows[start:], top=table.top + start, margin=None)
    return replace(table, rows=table.rows[:start], footer=footer)


def is_footer_row(sheet: Sheet, row: int) -> bool:
    """A footnote, a line such as "Source: ...", a page's number or a signature."""
    cells = list(sheet.filled(row).values())
    if sheet.is_stamped or not 0 < len(cells) <= MAX_CELLS_IN_SIGNATURE:
        return False
    texts = [text_of(cell) for cell in cells]
    if len(texts) == 1 and is_page_number(texts[0]):
        return True
    is_labelled = ":" in loose(texts[0])
    if footnote_key(cells) and (len(cells) > 1 or not texts[0][0].isdigit() or is_sentence(texts[0])):
        return True
    if is_remark(cells[0]):
        return is_labelled or is_sentence(texts[-1])
    has_figures = any(map(looks_numeric, cells))
    if is_signature(texts[0]):
        # It may have a date or a telephone number. A station with such a name would stand in other rows too.
        figures = [text_of(cell) for cell in cells if looks_numeric(cell)]
        has_number = len(figures) == 1 and (len(figures[0]) >= MIN_DIGITS_IN_SIGNATURE or names_telephone(texts[0]))
        is_only_mention = has_number and sum(cells[0] in other for other in sheet.rows) == 1
        return is_labelled or not has_figures or is_only_mention
    return not has_figures and any("___" in text for text in texts)


def _is_lone_sentence(table: Sheet, row: int) -> bool:
    cells = list(table.filled(row).values())
    return not table.is_stamped and len(cells) == 1 and is_sentence(text_of(cells[0])) and not possible_ends(cells[0])
