"""What the pages that follow --language share: their template engine, and figures as images."""

import warnings

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from pftbench import __version__
from pftbench.common.translation import gettext, ngettext
from pftbench.present.figures.fonts import MissingFontWarning
from pftbench.present.figures.style import rendered
from pftbench.present.figures.text import grouped
from pftbench.present.plan_page.embedding import data_url


def page_environment(package: str) -> Environment:
    """For the templates in the package's folder of assets. Every value is escaped."""
    environment = Environment(
        loader=PackageLoader(package, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.i18n"],
    )
    environment.install_gettext_callables(gettext, ngettext, newstyle=True)  # type: ignore[attr-defined]
    environment.policies["ext.i18n.trimmed"] = True
    environment.filters["number"] = grouped
    environment.globals["version"] = __version__
    return environment


def image_url(figure: Figure) -> str:
    with warnings.catch_warnings():
        # The text stays text, so the reader's browser finds the font, not this machine.
        warnings.simplefilter("ignore", MissingFontWarning)
        svg = rendered(figure, "svg")
    return data_url("image/svg+xml", svg)
