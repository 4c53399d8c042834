"""Scores, profiles, stability, outliers and the cross table as sheets to export."""

from collections.abc import Sequence

import numpy as np

from kmdesk.analysis.mean_silhouette import Silhouette
from kmdesk.analysis.outliers import Outliers
from kmdesk.analysis.profiles import ColumnProfile, NumberProfile
from kmdesk.analysis.scores import Score
from kmdesk.analysis.stability import Stability
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.exports import Extra, rows_sheet
from kmdesk.study.clusters.insights import Agreement, Profiles, cluster_titles
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import names_in_use
from kmdesk.tables.write import Cells, Sheet, free_header


def scores_sheet(scores: Sequence[Score]) -> Sheet:
    """One line for each k."""
    return {name: [score[name] for score in scores] for name in scores[0]}


def silhouette_column(silhouette: Silhouette) -> Extra:
    """For the rows sheet. Its header says if it is an estimate; it is empty if undefined."""
    if silhouette.mean is None:
        return {"silhouette": np.full(len(silhouette.values), np.nan)}
    return {"silhouette" if silhouette.error is None else "silhouette_estimate": silhouette.values}


def profiles_sheet(study: Study, profiles: Profiles) -> Sheet:
    """One line for each cluster, with the table's columns in the order of their separation."""
    sheet = _clusters(study) | {"size": profiles.sizes, "share": profiles.shares}
    if profiles.weight_shares is not None:
        sheet["weight_share"] = profiles.weight_shares
    sheet |= {"description": profiles.descriptions, "typical_row": profiles.typical_rows + 1}
    if profiles.typical_names:
        sheet["typical_name"] = profiles.typical_names
    if profiles.typical_texts:
        sheet["typical_text"] = profiles.typical_texts
    for column in profiles.columns:
        separation = np.full(len(profiles.sizes), column.separation)
        for figure, cells in (_figures(column) | {"separation": separation}).items():
            sheet[free_header(f"{column.name} {figure}", sheet)] = cells
    return sheet


def cross_table_sheet(study: Study, agreement: Agreement) -> Sheet:
    """One line for each cluster and one column for each known group."""
    sheet = _clusters(study)
    for group, counts in zip(agreement.groups, agreement.counts.T, strict=True):
        sheet[free_header(group, sheet)] = counts.copy()
    return sheet


def stability_sheet(study: Study, stability: Stability) -> Sheet:
    return _clusters(study) | {
        "size": clustering_of(study).result.sizes,
        "stability": stability.overlaps,
        "verdict": [verdict.value for verdict in stability.verdicts],
    }


def outliers_sheet(study: Study, outliers: Outliers, threshold: float) -> Sheet:
    """The outlying rows with all their columns, the farthest first."""
    rows = clustering_of(study).features.rows
    extra = {"outlier_score": outliers.scores, "row": rows + 1}
    return rows_sheet(study, extra, only=rows[outliers.beyond(threshold)])


def _clusters(study: Study) -> dict[str, Cells]:
    sheet: dict[str, Cells] = {"cluster": np.arange(clustering_of(study).result.k) + 1}
    if any(names_in_use(study)):
        sheet["cluster_name"] = cluster_titles(study)
    return sheet


def _figures(column: ColumnProfile) -> dict[str, Cells]:
    if isinstance(column, NumberProfile):
        return {"mean": column.means, "sd": column.deviations, "z": column.z_scores}
    return {"commonest": column.commonest, "share": column.shares}
