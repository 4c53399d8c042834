"""What `kmdesk cluster` prints about a result: JSON for programs, a few lines for people."""

import textwrap
from dataclasses import asdict
from typing import Any

from kmdesk.analysis.scores import own_bic
from kmdesk.analysis.weighting import row_counts
from kmdesk.cli.printing import shown
from kmdesk.engine.options import Metric
from kmdesk.jobs import finish
from kmdesk.phrases import cost_text, counted, figure, listed
from kmdesk.study.clusters.centers import (
    balanced_totals,
    center_notes,
    clustering_of,
    medoid_rows,
    naming_column,
    reading_warnings,
    table_centers,
)
from kmdesk.study.clusters.insights import cluster_titles, typical_rows
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import document_column, excerpt, topics_in
from kmdesk.tables.prepare.distances import looks_like_distances
from kmdesk.tables.prepare.features import Scale, Use

_WIDTH = 100  # of the table of centers; --centers writes them all
_WIDEST_CELL = 24
_TYPICAL = 3  # texts of each cluster


def report_of(study: Study) -> dict[str, Any]:
    clustering, settings = clustering_of(study, with_noise=True), study.settings_in_use
    result, centers, medoids = clustering.result, table_centers(study), medoid_rows(study)
    totals = balanced_totals(study)
    return {
        "k": result.k,
        "rows": study.table.n_rows,
        "rows_used": len(result.labels),
        "columns": list(centers),
        "uses": clustering.features.uses_in(study.table),
        "scale": clustering.features.scale,
        "method": result.method,
        **({} if result.decision is None else {"decision": asdict(result.decision)}),
        "metric": settings.metric_in_use,
        "cost": result.cost,
        "start_costs": result.start_costs,
        "iterations": result.iterations,
        "converged": result.converged,
        "sizes": result.sizes,
        **({} if totals is None else {"totals": totals}),
        "centers": list(zip(*centers.values(), strict=True)),
        "medoid_rows": None if medoids is None else medoids + 1,
        **({"topics": _topics(study)} if topics_in(study) else {}),
        **_likelihood_of(study),
    }


def _likelihood_of(study: Study) -> dict[str, Any]:
    """Nothing, unless the method fits a model and something varies."""
    if study.method.likelihood is None:
        return {}
    clustering, settings = clustering_of(study), study.settings_in_use
    likelihood = study.method.likelihood(clustering.space, clustering.result, settings)
    if (bic := own_bic(clustering.space, likelihood)) is None:
        return {}
    total = likelihood.mean_log * float(row_counts(clustering.space).sum())
    return {"covariance": settings.covariance, "log_likelihood": total, "bic": bic}


def _topics(study: Study) -> list[dict[str, Any]]:
    """Of the first column of words."""
    topics, typical = next(iter(topics_in(study).values())), finish(typical_rows(study, _TYPICAL))
    return [
        {"name": name, "words": [word.text for word in topic.words], "typical_rows": rows + 1}
        for name, topic, rows in zip(cluster_titles(study), topics, typical, strict=True)
    ]


def warnings_of(study: Study) -> tuple[str, ...]:
    return reading_warnings(study) + _hints(study) + clustering_of(study).warnings


def _hints(study: Study) -> tuple[str, ...]:
    if study.preparation.distances or not looks_like_distances(study.table):
        return ()
    return ("The table looks like a matrix of distances. If it is one, add --distances.",)


def summary_of(study: Study) -> str:
    clustering, settings = clustering_of(study, with_noise=True), study.settings_in_use
    result, metric = clustering.result, settings.metric_in_use
    assert isinstance(metric, Metric)
    rows, used = study.table.n_rows, len(result.labels)
    which = counted(rows, "row") if used == rows else f"{used:,} of {rows:,} rows"
    lines = [f"{study.method.label} ({metric.label}) on {which}, k = {result.k}"]
    if result.decision is not None:
        lines.append(textwrap.fill(result.decision.reason, _WIDTH))
        lines.append(f"Structure: {result.decision.structure}")
    if metric is not Metric.PRECOMPUTED:
        lines += _column_lines(study)
        automatic = " (chosen by auto)" if study.preparation.scale is Scale.AUTO else ""
        lines.append(f"Scale: {clustering.features.scale}{automatic}")
    rounds = counted(result.iterations, "round")
    ending = "converged" if result.converged else "stopped"
    unit = f" km{'²' * study.method.squared}" if metric is Metric.GREATCIRCLE else ""
    course = f", {ending} after {rounds}" * study.method.has_centers
    lines.append(f"Cost: {cost_text(result.cost)}{unit}{course}")
    if fit := _likelihood_of(study):
        lines.append(
            f"Log-likelihood: {fit['log_likelihood']:,.2f}, BIC: {fit['bic']:,.2f}, "
            f"with {fit['covariance']} covariances"
        )
    if len(result.start_costs) > 1:
        costs = "; ".join(map(cost_text, result.start_costs))
        lines.append(f"Cost of each start: {costs}")
    if noise := used - int(result.sizes.sum()):
        lines.append(f"Noise: {counted(noise, 'row')}, written as cluster 0")
    if len(topics_in(study)) < len(clustering.features.coding.columns):
        lines += ["", *_cluster_lines(study), *center_notes(study)]
    return "\n".join([*lines, *_topic_lines(study)])


def _topic_lines(study: Study) -> list[str]:
    """Each cluster's telling words, and how its most typical texts begin."""
    if (texts := document_column(study)) is None:
        return []
    lines, sizes, names = [], clustering_of(study).result.sizes, naming_column(study)
    for cluster, rows in enumerate(finish(typical_rows(study, _TYPICAL))):
        words = "; ".join(topics[cluster].listed() for topics in topics_in(study).values())
        title = f"Cluster {cluster + 1} ({counted(sizes[cluster], 'row')}): {words}"
        lines += ["", shown(title, 2 * _WIDTH)]
        labels = [f"row {row + 1}" for row in rows] if names is None else names.cells(rows)
        for label, text in zip(labels, texts.cells(rows), strict=True):
            lines.append(shown(f"  {label}: {excerpt(text)}", _WIDTH))
    return lines


def _column_lines(study: Study) -> list[str]:
    used = tuple(column.name for column in clustering_of(study).features.coding.columns)
    weight, balance = study.preparation.weight, study.preparation.balance
    taken = {*used, weight, balance}
    uses = clustering_of(study).features.uses_in(study.table)
    plain = not (study.preparation.is_automatic or study.preparation.uses)
    special = () if plain else (use for use in Use if not use.is_straight and use is not Use.SKIP)
    groups = {
        "Columns": used,
        **{f"As {use}": tuple(name for name in used if uses[name] is use) for use in special},
        "Weights": () if weight is None else (weight,),
        "Balanced": () if balance is None else (balance,),
        "Not used": tuple(name for name in study.table.names if name not in taken),
    }
    return [
        f"{title}: {listed([shown(name, 60) for name in names], 12)}"
        for title, names in groups.items()
        if names
    ]


def _cluster_lines(study: Study) -> list[str]:
    sizes = clustering_of(study).result.sizes
    columns = [
        ["cluster", *(str(number + 1) for number in range(len(sizes)))],
        ["size", *map(str, sizes)],
    ]
    if (totals := balanced_totals(study)) is not None:
        columns.append([f"total {study.preparation.balance}", *(figure(t, 6) for t in totals)])
    if (medoids := medoid_rows(study)) is not None:
        columns.append(["medoid row", *map(str, medoids + 1)])
        if (names := naming_column(study)) is not None:
            columns.append(["medoid", *names.cells(medoids)])
    if not study.preparation.distances:
        for name, values in table_centers(study).items():
            if name not in topics_in(study):
                columns.append([name, *(v if isinstance(v, str) else f"{v:.6g}" for v in values)])
    lines = [""] * (len(sizes) + 1)
    for column in columns:
        cells = [shown(cell, _WIDEST_CELL) for cell in column]
        width = max(map(len, cells)) + (2 if lines[0] else 0)
        if len(lines[0]) + width > _WIDTH:
            return [f"{line}  ..." for line in lines]
        lines = [line + cell.rjust(width) for line, cell in zip(lines, cells, strict=True)]
    return lines
