"""The Gaussian mixture as a method, with the words for its steps."""

from collections.abc import Callable

from kmdesk.engine.methods.centers.start import options_read
from kmdesk.engine.methods.local_search.captions import cost_change
from kmdesk.engine.methods.method import Centers, Likelihood, Method
from kmdesk.engine.methods.mixture.em import EXPECT, MAXIMIZE
from kmdesk.engine.methods.mixture.fitted import (
    by_likeliest,
    log_likelihood,
    memberships_of,
    varying_columns,
)
from kmdesk.engine.methods.mixture.gaussians import count_parameters
from kmdesk.engine.methods.mixture.start import MixtureSearch
from kmdesk.engine.options import Metric, Options
from kmdesk.engine.snapshot import Moment, Phase, Result
from kmdesk.engine.space import Space
from kmdesk.phrases import cost_text, counted

_PHASES: dict[str, str] = {
    Phase.SEED: "Equal Gaussians begin at the centers that k-means finds.",
    MAXIMIZE: "Each Gaussian takes the middle, shape and share of the points that belong to it.",
    EXPECT: "Each point is shared among the Gaussians by how likely each makes it. "
    "Maximize and expect repeat until the cost stops falling.",
}


def _caption(step: Moment, before: Moment | None, options: Options, _: Callable[[int], str]) -> str:
    cost = f"The cost is {cost_text(step.cost)}."
    if step.note:
        return f"{step.note} {cost}"
    if step.phase == Phase.SEED:
        where = "the given centers" if options.start else "the centers that k-means found"
        return f"Seed: equal Gaussians begin at {where}. {cost}"
    if step.phase == MAXIMIZE:
        change = cost if before is None else cost_change(before, step)
        return f"Round {step.iteration}, maximize: each Gaussian fits its points. {change}"
    changed = counted(step.changed, "point") if step.changed else "no point"
    return f"Round {step.iteration}, expect: memberships are renewed; {changed} changed cluster."


def _likelihood(space: Space, result: Result, options: Options) -> Likelihood:
    parameters = count_parameters(options.covariance, result.k, varying_columns(result))
    return Likelihood(log_likelihood(space, result), parameters)


MIXTURE = Method(
    "gmm",
    "Gaussian mixture",
    "Clusters are ellipses of any size, and a row can belong partly to several.",
    lambda space, options: MixtureSearch(space, options).run,
    lambda options: _PHASES,
    reads=lambda options: {"covariance", *options_read(options)},
    caption=_caption,
    assigner=by_likeliest,
    metrics=(Metric.EUCLIDEAN,),
    centers=Centers.SOFT,
    quick_rows=1_000,
    memberships=memberships_of,
    likelihood=_likelihood,
)
