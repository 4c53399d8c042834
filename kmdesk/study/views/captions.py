"""One line for each step: what happened, and what it did to the cost."""

from collections.abc import Callable

import numpy as np

from kmdesk.arrays import Indices, Labels
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Phase
from kmdesk.phrases import counted, listed
from kmdesk.study.views.timeline import Timeline

_MOST_SIZES = 8  # a longer list is not read, so its range stands for it


def clusters_text(labels: Labels, k: int, noun: str = "row") -> str:
    """The clusters' sizes, and the noise if there is any."""
    counts = np.bincount(labels + 1, minlength=k + 1)
    noise = f", and {counted(counts[0], noun)} of noise" if counts[0] else ""
    return sizes_text(counts[1:], noun) + noise


def sizes_text(sizes: Indices, noun: str = "row") -> str:
    """`3 clusters of 50, 62 and 38 rows`, or for many, `40 clusters of 12 to 310 rows`."""
    clusters, least, most = counted(len(sizes), "cluster"), int(sizes.min()), int(sizes.max())
    if least == most:
        return f"{clusters} of {counted(most, noun)}{' each' * (len(sizes) > 1)}"
    if len(sizes) > _MOST_SIZES:
        return f"{clusters} of {least:,} to {most:,} {noun}s"
    return f"{clusters} of {listed([f'{size:,}' for size in sizes], _MOST_SIZES)} {noun}s"


def caption(
    timeline: Timeline, index: int, settings: Settings, name_of: Callable[[int], str]
) -> str:
    """`settings` are those that the engine was given; `name_of` names a row of the matrix."""
    step, before = timeline.steps[index], timeline.before(index)
    if step.renumbered is not None:
        return last_caption(timeline, settings)
    text = settings.method.caption(step, before, settings, name_of)
    return f"Start {step.start + 1} of {settings.starts}. {text}" if settings.starts > 1 else text


def last_caption(
    timeline: Timeline, settings: Settings, noun: str = "row", *, converged: bool = True
) -> str:
    """What a finished run found."""
    step = timeline.steps[-1]
    found = clusters_text(timeline.labels_at(len(timeline) - 1), len(step.centers), noun)
    if not converged:
        return f"Stopped at the limit: {found}. More rounds may change them."
    if settings.starts > 1:
        return f"Done: {found}. Start {step.start + 1} of {settings.starts} was the best."
    if step.phase is Phase.ASSIGN and step.renumbered is None and not step.changed:
        return f"Done: {found}. No {noun} changes cluster anymore."
    return f"Done: {found}."
