"""A comparison as a notebook shows it: the verdict, the mean gaps and the critical-difference diagram."""

import base64

from markupsafe import Markup

from pftbench.present.figures.style import rendered
from pftbench.present.report.comparison_report import ComparisonReport
from pftbench.present.report.page import Page, template
from pftbench.present.report.standings_section import mean_gap_table


def notebook_html(report: ComparisonReport, overview: Page) -> Markup:
    """A fragment with no style sheet or script, which would leak into the notebook or be stripped from it."""
    diagram = overview.figures.get("critical-difference")
    html = template("notebook.html").render(
        report=report,
        subtitle=overview.subtitle,
        table=mean_gap_table(report.standings) if report.standings else None,
        diagram=base64.b64encode(rendered(diagram, "svg")).decode() if diagram else "",
    )
    return Markup(html)
