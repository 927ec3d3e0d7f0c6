"""What a plan book says of itself, in the current language."""

from pftbench.common.formatting import listed
from pftbench.common.translation import _
from pftbench.studies.book import Book
from pftbench.wording.closures import closed_sentence, held_sentence
from pftbench.wording.names import flow_names


def how_to_read(book: Book) -> list[str]:
    """For the foot of every page."""
    sentences = [
        _("A line that names the station goes first, then the nearest “and beyond” before it, then “the rest”."),
    ]
    if book.instance.polygon.stations.keys() - book.pages.keys() - _finals(book):
        sentences.append(_("A station without a page is served on demand by the nearest yard on the way."))
    return sentences


def warnings(book: Book) -> list[str]:
    """What a reader must know before working by it."""
    instance = book.instance
    sentences = [closed_sentence(instance), held_sentence(instance)]
    if not book.evaluation.valid:
        text = _("The plan breaks limits or rules: {violations}.")
        messages = [violation.message for violation in book.evaluation.worded(instance.polygon.labels).violations]
        sentences.append(text.format(violations=listed(messages)))
    if book.pairs_over_cap:
        text = _("No cars run between these stations today, but any would be re-sorted too often: {pairs}.")
        sentences.append(text.format(pairs=listed(flow_names(instance, book.pairs_over_cap))))
    return [sentence for sentence in sentences if sentence]


def _finals(book: Book) -> set[str]:
    return {line.route[-1] for lines in book.pages.values() for line in lines}
