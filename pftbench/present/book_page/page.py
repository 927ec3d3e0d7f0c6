"""Fill the template of the plan book."""

from dataclasses import dataclass

from pftbench.common.translation import current_language
from pftbench.present.book_page import sentences
from pftbench.present.plan_page.templates import page_environment
from pftbench.studies.book import Book, BookLine
from pftbench.wording.book_rules import rule_texts
from pftbench.wording.closures import closed_sentence
from pftbench.wording.names import way_name


@dataclass(frozen=True)
class _Row:
    line: BookLine
    end: str
    way: str
    rules: list[str]


def book_page(book: Book) -> str:
    labels = book.instance.polygon.labels
    pages = [(labels.of(station), [_row(book, line, lines) for line in lines]) for station, lines in book.pages.items()]
    template = page_environment("pftbench.present.book_page").get_template("page.html")
    return template.render(
        language=current_language(),
        instance=book.instance,
        pages=pages,
        warnings=sentences.warnings(book),
        closed=closed_sentence(book.instance),
        how_to_read=sentences.how_to_read(book),
    )


def _row(book: Book, line: BookLine, page: tuple[BookLine, ...]) -> _Row:
    label = book.instance.polygon.labels.of
    way = way_name(book.instance, line.route, [other.route for other in page])
    return _Row(line, label(line.route[-1]), way, rule_texts(line.named, line.beyond, line.takes_rest, label))
