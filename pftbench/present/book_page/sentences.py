"""What a plan book says of itself, in the current language."""

from pftbench.common.formatting import listed
from pftbench.common.translation import _
from pftbench.studies.book import Book
from pftbench.wording.closures import closure_notices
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
    sentences = closure_notices(instance)
    if not book.evaluation.valid:
        text = _("The plan breaks limits or rules: {violations}.")
        messages = [violation.message for violation in book.evaluation.worded(instance.polygon.labels).violations]
        sentences.append(text.format(violations=listed(messages)))
    return [sentence for sentence in (*sentences, *doubts_on_new_flows(book)) if sentence]


def doubts_on_new_flows(book: Book) -> list[str]:
    """Where the book would break a rule if cars turned up."""
    instance = book.instance
    sentences = []
    if book.pairs_over_cap:
        text = _("No cars run between these stations today, but any would be re-sorted too often: {pairs}.")
        sentences.append(text.format(pairs=listed(flow_names(instance, book.pairs_over_cap))))
    if forbidden := book.forbidden_on_demand:
        text = _("These destinations on demand are forbidden, but cars that turn up have no other way: {destinations}.")
        sentences.append(text.format(destinations=listed(list(map(instance.polygon.labels.ends, forbidden)))))
    return sentences


def _finals(book: Book) -> set[str]:
    return {line.route[-1] for lines in book.pages.values() for line in lines}
