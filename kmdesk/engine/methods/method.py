"""What a method says of itself. Panels, commands, captions and projects ask nothing else."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from numpy.random import Generator

from kmdesk.arrays import Floats
from kmdesk.engine.methods.assigning import by_nearest_row
from kmdesk.engine.options import Metric, Options
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.snapshot import Assign, Model, Moment, Result
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Steps

Start = Callable[[Generator], Steps[Outcome]]
# Of a step, the step before it, the options, and a function that names a row.
Caption = Callable[[Moment, Moment | None, Options, Callable[[int], str]], str]


class Centers(Enum):
    """What stands for a cluster."""

    FREE = auto()  # any point
    MEDOIDS = auto()  # one of the rows
    SOFT = auto()  # the mean of a Gaussian. A row joins the likeliest, which may not be nearest.
    NONE = auto()  # nothing. Means describe the clusters, but are neither drawn nor assigned to.


class Likelihood(NamedTuple):
    """How well a model explains its rows, and how many numbers it chose to do so."""

    mean_log: float  # the log-likelihood for each unit of weight
    parameters: int


@dataclass(frozen=True, eq=False, repr=False)
class Method:
    """The defaults suit a method that yields `Grouping`s, each with a note for its caption.

    Noise, memberships and a tree are parts of what it returns, and need no announcing.
    """

    name: str  # in commands, calls and files
    label: str
    explanation: str
    # Does the work that all starts share, and returns what makes one start.
    begin: Callable[[Space, Options], Start]
    phases: Callable[[Options], Mapping[str, str]]  # of its steps, each with what it does
    reads: Callable[[Options], Collection[str]] = lambda _: ()  # the options that have an effect
    caption: Caption = lambda step, *_: step.note
    assigner: Callable[[Space, Result], Assign] = by_nearest_row
    # The first is the default. With `PRECOMPUTED`, a function will do too.
    metrics: tuple[Metric, ...] = (
        Metric.EUCLIDEAN,
        Metric.COSINE,
        Metric.MAHALANOBIS,
        Metric.GREATCIRCLE,
    )
    centers: Centers = Centers.NONE
    squared: bool = True  # the cost adds up squared distances, and not plain ones
    finds_k: bool = False  # it can do without being given k
    keeps_limits: bool = False  # on the clusters' sizes or totals
    chooses: bool = False  # it stands for another method, which the result's `decision` names
    quick_rows: int = 3_000  # few enough to be clustered hundreds of times over
    # Refuses too many rows ahead of the search, for a caller that has long work to do first.
    check_rows: Callable[[int], None] = lambda _: None
    # For a method that fits a model of the data: the (n, k) memberships of any rows under it,
    memberships: Callable[[Ruler, Model, Floats], Floats] | None = None
    # and its likelihood, from which BIC follows.
    likelihood: Callable[[Space, Result, Options], Likelihood] | None = None

    def __repr__(self) -> str:
        return self.name

    @property
    def has_centers(self) -> bool:
        """Whether the centers say it all, so that a search can also start from given ones."""
        return self.centers is not Centers.NONE

    @property
    def has_medoids(self) -> bool:
        return self.centers is Centers.MEDOIDS

    @property
    def cost_terms(self) -> str:
        """What the cost adds up."""
        if self.centers is Centers.SOFT:
            return "the squared distances in one round cloud that is as likely as the mixture"
        ends = "centers" if self.has_centers else "clusters' means"
        return f"the {'squared ' * self.squared}distances to the {ends}"

    def takes(self, metric: object) -> bool:
        return (Metric.PRECOMPUTED if callable(metric) else metric) in self.metrics
