"""The pages that show the report's figures: the map, and each column by cluster."""

from kmdesk.gui.clusters_tab.panels.cluster_list import ClusterList
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.figure_view import FigureView, Tile
from kmdesk.gui.results.page import MOST_SHOWN, Page, prose
from kmdesk.gui.widgets.controls import scrolling
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.study.report.figures import distribution_figure, map_figure
from kmdesk.study.report.model import Report

_BOXES = (
    "A box holds the middle half of a group's rows, with a mark at the median. "
    "Its line holds nine in ten."
)
_NO_COLUMNS = "No column of numbers or categories was used, so there is none to chart."
_OTHERS = (
    "The groups were made without these columns. Where one differs, the groups tell something "
    "about it, though not why."
)
_NO_OTHERS = (
    "There is no other column of numbers or categories to compare. To see whether the groups "
    "predict an outcome, skip its column in the Data panel of the Clusters tab."
)


class _Charts(Page):
    def __init__(self, explainer: Explainer, view: FigureView) -> None:
        super().__init__(explainer)
        self.note, self.view = prose(), view
        view.clicked.connect(self.choose)

    def _mark(self) -> None:
        self.view.mark(self.chosen)


class MapPage(_Charts):
    def __init__(self, explainer: Explainer) -> None:
        super().__init__(explainer, FigureView("Map of the rows", fills=True))
        self.legend = ClusterList()
        self.legend.chosen.connect(self.choose)
        self.legend.renamed.connect(explainer.rename)
        column_of(self.note, (row_of((self.view, 3), (self.legend, 1), gap=10), 1), on=self, gap=10)

    def _fill(self, report: Report) -> None:
        self.note.setText(report.row_map.note)
        self.view.show_figures(
            1, lambda _: (map_figure(report.row_map, report.cards), ""), report.k
        )
        self.legend.show_clusters(report.names, [card.size for card in report.cards])

    def _mark(self) -> None:
        super()._mark()
        self.legend.mark(self.chosen)


class ColumnsPage(_Charts):
    def __init__(self, explainer: Explainer, name: str = "Each column by group") -> None:
        super().__init__(explainer, FigureView(name))
        column_of(self.note, (scrolling(self.view), 1), on=self, gap=10)

    def _fill(self, report: Report) -> None:
        columns, cards = [c for c in report.columns if c.used], report.cards[:MOST_SHOWN]
        self.note.setText(_BOXES if columns else _NO_COLUMNS)
        self.view.show_figures(
            len(columns), lambda at: (distribution_figure(columns[at], cards), ""), len(cards)
        )


class OthersPage(ColumnsPage):
    def __init__(self, explainer: Explainer) -> None:
        super().__init__(explainer, "Columns that were not used")

    def _fill(self, report: Report) -> None:
        findings, cards = report.findings, report.cards[:MOST_SHOWN]

        def tile(at: int) -> Tile:
            found = findings[at]
            return distribution_figure(found.column, cards), f"{found.link.label}. {found.text}"

        self.note.setText(_OTHERS if findings else _NO_OTHERS)
        self.view.show_figures(len(findings), tile, len(cards))
