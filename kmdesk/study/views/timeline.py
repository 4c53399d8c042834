"""Every step of a run, kept small enough to scrub through a million rows.

A step stores only the labels that changed. Now and then one stores them all, so that reaching any
step takes a few milliseconds.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.mixture.em import MAXIMIZE
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.snapshot import Model, Moment, Phase, Result, Snapshot, Swap
from kmdesk.jobs import Job, relayed

T = TypeVar("T")

_LONGEST_CHAIN = 200  # steps that may be replayed to reach one
_MOST_CHANCE_BYTES = 64_000_000  # later draws of a huge run keep no chances
_LONGEST_TRAIL = 60  # steps


def _no_rows() -> Indices:
    return np.empty(0, np.intp)


@dataclass(frozen=True, eq=False)
class Step(Moment):
    """A snapshot, with its labels packed."""

    medoids: Indices | None
    renumbered: Indices | None
    model: Model
    rows: NDArray[np.uint32] | None  # the rows that `labels` are for; None for all
    labels: NDArray[Any]
    chances: NDArray[np.float16] | None  # as shares of `top_chance`
    top_chance: float


@dataclass(frozen=True, eq=False)
class Frame:
    """What the canvas shows of a clustering, finished or not, in the matrix's units."""

    centers: Floats  # (m, d), or none at all if the method has none
    numbers: Indices  # (m,) the number that each cluster ends up with, which gives its color
    labels: Labels | None  # None while the rows belong to no cluster yet; -1 for noise
    changed: Indices = field(default_factory=_no_rows)
    trail: tuple[Floats, ...] = ()  # earlier places of the same centers, oldest first
    chances: NDArray[np.float16] | None = None
    top_chance: float = 0.0
    swap: Swap | None = None
    model: Model = field(default_factory=dict)
    held: "Frame | None" = None  # gives the memberships, while these wait for the next step

    @classmethod
    def still(cls, centers: Floats, labels: Labels | None) -> "Frame":
        return cls(centers, np.arange(len(centers)), labels)

    @classmethod
    def of(cls, result: Result) -> "Frame":
        frame = cls(result.centers, np.arange(result.k), result.labels, model=result.model)
        return frame.as_shown_by(method_named(result.method))

    def as_shown_by(self, method: Method) -> "Frame":
        return self if method.has_centers else replace(self, centers=self.centers[:0], trail=())

    @property
    def sizes(self) -> Indices:
        """The rows in each cluster, by its number."""
        assert self.labels is not None
        sizes = np.zeros(self.numbers.max(initial=-1) + 1, np.intp)
        sizes[self.numbers] = np.bincount(self.labels + 1, minlength=len(self.numbers) + 1)[1:]
        return sizes


def recording(job: Job[T]) -> Job[T]:
    """Run `job`, yielding a `Step` in place of each snapshot."""
    recorder = _Recorder()
    return relayed(job, lambda news: recorder.pack(news) if isinstance(news, Snapshot) else news)


class _Recorder:
    def __init__(self) -> None:
        self._last: Snapshot | None = None
        self._chain_steps = self._chain_rows = self._chance_bytes = 0

    def pack(self, snapshot: Snapshot) -> Step:
        last, labels, centers = self._last, snapshot.labels, snapshot.centers
        if last is None or labels is last.labels:
            rows = _no_rows()
        else:
            rows = np.flatnonzero(labels != last.labels)
        if last is not None and np.array_equal(centers, last.centers):
            centers = last.centers
        self._last = replace(snapshot, centers=centers)
        self._chain_steps += 1
        self._chain_rows += len(rows)
        # A listed row takes five bytes, so from a fifth of the rows on, all labels take less.
        whole = last is None or self._chain_steps > _LONGEST_CHAIN
        whole = whole or self._chain_rows > len(labels) / 5
        if whole:
            self._chain_steps = self._chain_rows = 0
        small = np.min_scalar_type(-1 - len(centers))  # Signed, for rows in no cluster.
        return Step(
            snapshot.phase,
            snapshot.iteration,
            centers,
            snapshot.cost,
            snapshot.start,
            snapshot.swap,
            snapshot.note,
            len(rows),
            snapshot.medoids,
            snapshot.renumbered,
            snapshot.model,
            None if whole else rows.astype(np.uint32),
            (labels if whole else labels[rows]).astype(small),
            *self._pack_chances(snapshot.chances),
        )

    def _pack_chances(self, chances: Floats | None) -> tuple[NDArray[np.float16] | None, float]:
        if chances is None or self._chance_bytes > _MOST_CHANCE_BYTES or not chances.any():
            return None, 0.0
        top = float(chances.max())
        shares = (chances / top).astype(np.float16)
        self._chance_bytes += shares.nbytes
        return shares, top


class Timeline:
    """The steps so far of one run."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.firsts: list[int] = []  # where each start begins
        self.costs: list[float] = []  # of each step
        self.early: Counter[int] = Counter()  # for each start, its steps that do not improve
        self._numbers: Indices | None = None

    def __len__(self) -> int:
        return len(self.steps)

    def append(self, step: Step) -> None:
        if step.renumbered is not None:
            # Earlier steps take their final colors, so that the end is no reshuffle.
            self._numbers = np.argsort(step.renumbered)
        elif step.start >= len(self.firsts):
            self.firsts.append(len(self.steps))
        self.steps.append(step)
        self.costs.append(step.cost)
        self.early[step.start] += step.phase is not Phase.IMPROVE

    def before(self, index: int) -> Step | None:
        """The step that led to this one, unless this one begins a start."""
        return None if index in self.firsts else self.steps[index - 1]

    def labels_at(self, index: int) -> Labels:
        first = index
        while self.steps[first].rows is not None:
            first -= 1
        labels = self.steps[first].labels.astype(np.int32)
        for step in self.steps[first + 1 : index + 1]:
            labels[step.rows] = step.labels
        return frozen(labels)

    def frame(self, index: int, *, color_seeds: bool = False) -> Frame:
        """Rows have no cluster while seeding, unless `color_seeds` (for a random partition)."""
        step, before = self.steps[index], self.before(index)
        closing = step.renumbered is not None
        count = len(step.centers)
        numbers = np.arange(count)
        if self._numbers is not None and not closing:
            numbers[: len(self._numbers)] = self._numbers[:count]
        labels = self.labels_at(index) if color_seeds or step.phase is not Phase.SEED else None
        changed = _no_rows()
        had_clusters = before is not None and (color_seeds or before.phase is not Phase.SEED)
        if step.changed and had_clusters and not closing:
            listed = step.rows
            if listed is None:
                changed = np.flatnonzero(labels != self.labels_at(index - 1))
            else:
                changed = listed.astype(np.intp)
        trail, held = self._trail(index), None
        if step.phase == MAXIMIZE and before is not None:
            held = Frame(before.centers, numbers, None, model=before.model if had_clusters else {})
        return Frame(
            step.centers,
            numbers,
            labels,
            changed,
            trail,
            step.chances,
            step.top_chance,
            step.swap,
            step.model,
            held,
        )

    def _trail(self, index: int) -> tuple[Floats, ...]:
        step = self.steps[index]
        if step.renumbered is not None:
            own = [at for at in range(index) if self.steps[at].start == step.start]
            if not own or len(self.steps[own[-1]].centers) != len(step.centers):
                return ()
            return tuple(old[step.renumbered] for old in self._trail(own[-1]))
        places = [step.centers]
        for at in range(index - 1, self.firsts[step.start] - 1, -1):
            centers = self.steps[at].centers
            if len(centers) != len(step.centers) or len(places) > _LONGEST_TRAIL:
                break
            if centers is not places[-1]:
                places.append(centers)
        return tuple(reversed(places[1:]))
