"""The options of `kmdesk cluster` that explain a result and say how far to trust it."""

from dataclasses import dataclass, field

import click

from kmdesk.analysis.mean_silhouette import measure_silhouette
from kmdesk.analysis.outliers import DEFAULT_THRESHOLD, check_threshold, score_outliers
from kmdesk.analysis.stability import measure_stability
from kmdesk.cli.printing import run_job, shown
from kmdesk.cli.shared_options import bundled
from kmdesk.errors import InputError
from kmdesk.phrases import counted
from kmdesk.study.clusters import insight_sheets as sheets
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.exports import Extra
from kmdesk.study.clusters.insights import cluster_titles, compare_with_groups, profile_clusters
from kmdesk.study.clusters.study import Study
from kmdesk.tables.write import Sheet

_LONGEST_LINE = 100
_OPTIONS = (
    click.option(
        "--silhouette",
        is_flag=True,
        help="Print how well the rows fit their clusters, and add each row's to -o.",
    ),
    click.option("--profiles", metavar="FILE", help="Write what sets each cluster apart."),
    click.option("--cross-table", metavar="FILE", help="Write the clusters against --groups."),
    click.option(
        "--stability",
        metavar="FILE",
        help="Write how well each cluster comes back from resampled rows.",
    ),
    click.option("--outliers", metavar="FILE", help="Write the rows far from their center."),
    click.option(
        "--outlier-threshold",
        type=float,
        metavar="T",
        help=f"How far is far, in robust standard deviations.  [default: {DEFAULT_THRESHOLD}]",
    ),
)


@dataclass
class Findings:
    """What was asked for, in each of the forms that the command puts out."""

    report: dict[str, object] = field(default_factory=dict)  # further JSON keys
    lines: list[str] = field(default_factory=list)  # for the summary
    warnings: list[str] = field(default_factory=list)
    extra: Extra = field(default_factory=dict)  # further columns of the rows
    sheets: dict[str, Sheet] = field(default_factory=dict)  # by option

    def note(self, text: str) -> None:
        if text:
            self.warnings.append(text)


@dataclass(frozen=True)
class InsightRequest:
    silhouette: bool
    profiles: str | None
    cross_table: str | None
    stability: str | None
    outliers: str | None
    outlier_threshold: float | None

    @property
    def targets(self) -> dict[str, str | None]:
        return {
            "--profiles": self.profiles,
            "--cross-table": self.cross_table,
            "--stability": self.stability,
            "--outliers": self.outliers,
        }

    def check(self, groups: str | None) -> None:
        """Refuse what cannot work, before any work is done."""
        if self.cross_table is not None and groups is None:
            raise InputError("--cross-table needs known groups. Name their column with --groups.")
        if self.outlier_threshold is not None:
            check_threshold(self.outlier_threshold)
            if self.outliers is None:
                raise InputError("--outlier-threshold has no effect alone. Add --outliers FILE.")

    def carry_out(self, study: Study) -> Findings:
        findings = Findings()
        _add_agreement(findings, study, as_sheet=self.cross_table is not None)
        if self.silhouette:
            _add_silhouette(findings, study)
        if self.outliers is not None:
            _add_outliers(findings, study, self.outlier_threshold or DEFAULT_THRESHOLD)
        if self.profiles is not None:
            _add_profiles(findings, study)
        if self.stability is not None:
            _add_stability(findings, study)
        return findings


insight_options = bundled("request", InsightRequest, _OPTIONS)


def _add_silhouette(findings: Findings, study: Study) -> None:
    clustering = clustering_of(study)
    silhouette = run_job(measure_silhouette(clustering.space, clustering.result.labels))
    findings.report |= {"silhouette": silhouette.mean, "silhouette_error": silhouette.error}
    findings.lines.append(f"Silhouette: {silhouette.figure}. {silhouette.reading}".rstrip())
    findings.extra = sheets.silhouette_column(silhouette)
    findings.note(silhouette.note)


def _add_agreement(findings: Findings, study: Study, *, as_sheet: bool) -> None:
    if (agreement := compare_with_groups(study)) is None:
        return
    findings.report["adjusted_rand_index"] = agreement.index
    findings.lines.append(shown(agreement.summary, 2 * _LONGEST_LINE))
    if as_sheet:
        findings.sheets["--cross-table"] = sheets.cross_table_sheet(study, agreement)


def _add_outliers(findings: Findings, study: Study, threshold: float) -> None:
    clustering = clustering_of(study)
    outliers = run_job(score_outliers(clustering.result, clustering.space.weights))
    rows = clustering.features.rows[outliers.beyond(threshold)]
    findings.report["outlier_rows"] = rows + 1
    findings.lines.append(f"Outliers: {counted(len(rows), 'row')} beyond {threshold:g}")
    findings.sheets["--outliers"] = sheets.outliers_sheet(study, outliers, threshold)
    findings.note(outliers.note)


def _add_profiles(findings: Findings, study: Study) -> None:
    profiles = run_job(profile_clusters(study))
    findings.report["descriptions"] = profiles.descriptions
    findings.sheets["--profiles"] = sheets.profiles_sheet(study, profiles)
    if any(profiles.descriptions):
        _add_list(findings, "Profiles:", study, list(profiles.descriptions))


def _add_stability(findings: Findings, study: Study) -> None:
    clustering = clustering_of(study, with_noise=True)
    job = measure_stability(clustering.space, study.settings_run, clustering.result)
    stability = run_job(job)
    findings.report |= {"stability": stability.overlaps, "verdicts": stability.verdicts}
    findings.sheets["--stability"] = sheets.stability_sheet(study, stability)
    _add_list(findings, "Stability under resampling:", study, list(stability.figures))
    findings.note(stability.note)


def _add_list(findings: Findings, heading: str, study: Study, texts: list[str]) -> None:
    pairs = zip(cluster_titles(study), texts, strict=True)
    findings.lines += [heading, *(shown(f"  {a}: {b}", _LONGEST_LINE) for a, b in pairs)]
