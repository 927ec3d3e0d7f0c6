"""The words that go with the figures of a limit."""

from pftbench.common.translation import _
from pftbench.model.limits import limit_kind


def load_words(kind: str) -> str:
    """What a load of this kind counts, such as "cars a day to re-sort", in the current language."""
    declared = limit_kind(kind)
    if declared is None:  # The one load that no instance limits is a revision's.
        return _("changes to the plan in force")
    return _(declared.load_words)
