"""One line for each step: what happened, and what it did to the cost."""

import math
from collections.abc import Callable

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.engine.settings import Effort, Init, MedoidSearch, Method, Settings
from kmdesk.engine.snapshot import Phase
from kmdesk.study.timeline import Step, Timeline
from kmdesk.tables.wording import counted, listed

_COST_DIGITS = 7
_MOST_SIZES = 8  # a longer list is not read, so its range stands for it
_MIDDLES = {
    Method.KMEANS: "the mean of its points",
    Method.KMEDIANS: "the median of its points",
    Method.KMEDOIDS: "the most central of its points",
}


def figure(value: float, digits: int = 5) -> str:
    """A number for reading: about `digits` significant digits, and no trailing zeros."""
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def cost_text(cost: float) -> str:
    """A cost as it is written everywhere, so that one cost never looks like two."""
    return figure(cost, _COST_DIGITS)


def clusters_text(sizes: Indices, noun: str = "row") -> str:
    """`3 clusters of 50, 62 and 38 rows`, or for many, `40 clusters of 12 to 310 rows`."""
    clusters, least, most = counted(len(sizes), "cluster"), int(sizes.min()), int(sizes.max())
    if least == most:
        return f"{clusters} of {counted(most, noun)}{' each' * (len(sizes) > 1)}"
    if len(sizes) > _MOST_SIZES:
        return f"{clusters} of {least:,} to {most:,} {noun}s"
    return f"{clusters} of {listed([f'{size:,}' for size in sizes], _MOST_SIZES)} {noun}s"


def percent(share: float) -> str:
    """A share for reading, which is never rounded to nothing."""
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def caption(
    timeline: Timeline, index: int, settings: Settings, name_of: Callable[[int], str]
) -> str:
    """`settings` are those that the engine was given; `name_of` names a row of the matrix."""
    step, before = timeline.steps[index], timeline.before(index)
    if step.renumbered is not None:
        return last_caption(timeline, settings)
    if step.phase is Phase.SEED:
        text = _seeding(step, before, settings)
    elif before is None or before.phase is Phase.SEED:
        cost = cost_text(step.cost)
        text = f"Assign: every point joins its nearest center. The cost is {cost}."
        if before is None and settings.start and settings.effort is not Effort.PLAIN:
            text = f"The search goes on from this result, which costs {cost}."
    elif step.swap is not None:
        leaving, entering = name_of(step.swap.leaving), name_of(step.swap.entering)
        text = f"Swap: {entering} replaces {leaving} as a medoid. {_cost(before, step)}"
        if not step.swap.accepted:
            text = (
                f"Swap refused: {entering} in place of {leaving} would cost "
                f"{cost_text(step.swap.cost)}, no less than {cost_text(step.cost)}."
            )
    else:
        text = f"{_change(step, settings)} {_cost(before, step)}"
    return (
        f"Start {step.start + 1} of {settings.restarts}. {text}" if settings.restarts > 1 else text
    )


def last_caption(
    timeline: Timeline, settings: Settings, noun: str = "row", *, converged: bool = True
) -> str:
    """What a finished run found."""
    step = timeline.steps[-1]
    sizes = np.bincount(timeline.labels_at(len(timeline) - 1), minlength=len(step.centers))
    found = clusters_text(sizes, noun)
    if not converged:
        return f"Stopped at the limit: {found}. More rounds may change them."
    if settings.restarts > 1:
        return f"Done: {found}. Start {step.start + 1} of {settings.restarts} was the best."
    if step.phase is Phase.ASSIGN and step.renumbered is None and not step.changed:
        return f"Done: {found}. No {noun} changes cluster anymore."
    return f"Done: {found}."


def _seeding(step: Step, before: Step | None, settings: Settings) -> str:
    count, cost = len(step.centers), f"The cost is {cost_text(step.cost)}."
    medoids = settings.method is Method.KMEDOIDS
    if settings.start:
        which = "the points nearest to the given centers" if medoids else "the given centers"
        return f"Seed: the run starts from {which}. {cost}"
    if medoids and settings.medoid_search is MedoidSearch.PAM and step.start == 0:
        how = "the point that lowers the cost most"
    elif settings.init is Init.PARTITION:
        return f"Seed: every point is put in a random cluster, so the centers huddle. {cost}"
    elif count == 1 or settings.init is Init.RANDOM or settings.exponent == 0:
        how = "a point drawn at random"
    elif settings.init is Init.FARTHEST or math.isinf(settings.exponent):
        how = "the point farthest from the centers so far"
    elif settings.effort is Effort.PLAIN:
        how = "a point drawn with the chances shown before"
    else:
        how = "a good draw among the likely points"
    return f"Seed {count} of {settings.k}: {how}. {cost if before is None else _cost(before, step)}"


def _change(step: Step, settings: Settings) -> str:
    changed = f"{counted(step.changed, 'point')} changed cluster" if step.changed else ""
    if step.phase is Phase.MOVE:
        return f"Round {step.iteration}, move: each center goes to {_MIDDLES[settings.method]}."
    if step.phase is Phase.IMPROVE:
        return f"Improve: the search left a local minimum{changed and ', and '}{changed}."
    return f"Round {step.iteration}, assign: {changed or 'no point changed cluster'}."


def _cost(before: Step, step: Step) -> str:
    old, new = cost_text(before.cost), cost_text(step.cost)
    if math.isclose(before.cost, step.cost, rel_tol=1e-9):
        return f"The cost stays {new}."
    verb = "fell" if step.cost < before.cost else "rose"
    return f"The cost {verb} {'slightly,' if old == new else f'from {old}'} to {new}."
