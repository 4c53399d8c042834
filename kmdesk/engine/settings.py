"""A method and a metric with the options: all that it takes to repeat a search."""

from dataclasses import dataclass, replace
from typing import Any, Self

from kmdesk.arrays import Mask
from kmdesk.engine.decision import Decision
from kmdesk.engine.methods.method import Centers, Method
from kmdesk.engine.methods.table import FOR_ANY_METRIC, USUAL, method_named
from kmdesk.engine.options import Metric, MetricFunction, Options
from kmdesk.engine.space import Space, fit_space
from kmdesk.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    """Raises `InputError` for what the method cannot do."""

    method: Method = USUAL
    metric: Metric | MetricFunction | None = None  # None: the method's default

    def __post_init__(self) -> None:
        super().__post_init__()
        method, metric = self.method, self.metric_in_use
        if not method.takes(metric):
            name = f"the {metric} metric" if isinstance(metric, Metric) else "a metric function"
            raise InputError(
                f"{method.label} cannot use {name}.",
                f"Choose {' or '.join(method.metrics)}, "
                f"or the method {FOR_ANY_METRIC.name}, which takes any metric.",
            )
        if self.find_k and not method.finds_k:
            raise InputError(f"{method.label} needs k.", "Give a whole number of 1 or more.")
        if self.start and not method.has_centers:
            raise InputError(f"{method.label} has no centers to start from.", "Leave them out.")
        if self.locked and method.centers is not Centers.FREE:
            raise InputError(f"{method.label} cannot lock centers.", f"Choose {USUAL.label}.")

    @property
    def metric_in_use(self) -> Metric | MetricFunction:
        return self.method.metrics[0] if self.metric is None else self.metric

    @property
    def keeps_limits(self) -> bool:
        """Whether there are limits for the search to keep to. HDBSCAN's smallest size is none."""
        return self.is_limited and self.method.keeps_limits

    @property
    def starts(self) -> int:
        """How many starts are made. A method without random draws would only repeat itself."""
        repeats = self.method.has_centers or "restarts" in self.method.reads(self)
        return self.restarts if repeats else 1

    def with_k(self, k: int | None) -> Self:
        """None leaves it to the method."""
        return replace(self, find_k=True) if k is None else replace(self, k=k, find_k=False)

    def without_limits(self) -> Self:
        return replace(self, min_size=0, max_size=0, equal_sizes=False, balanced=False)

    def for_sample(self, drawn: int, rows: int) -> Self:
        """Limits on size keep their share of the rows, rounded so that they can still be met."""
        least, most = (-(-size * drawn // rows) for size in (self.min_size, self.max_size))
        if self.keeps_limits:
            least, most = min(least, drawn // self.k), most and max(most, -(-drawn // self.k))
        return replace(self, min_size=least, max_size=most)

    def following(self, decision: Decision | None) -> Self:
        """These settings with the method, k and options that were chosen for them, if any."""
        if decision is None:
            return self
        options: dict[str, Any] = {**decision.options, "k": decision.k, "find_k": False}
        return replace(self, method=method_named(decision.method), **options)

    def with_method(self, method: Method) -> Self:
        """These settings for another method, less whatever it cannot take."""
        alike = method is self.method or (method.keeps_limits and self.method.keeps_limits)
        return replace(
            self if alike else self.without_limits(),
            method=method,
            metric=self.metric if self.metric in method.metrics else None,
            find_k=method.finds_k and (self.find_k or not self.method.finds_k),
            start=self.start if method.has_centers else (),
        )


def make_space(
    data: object,
    settings: Settings,
    weights: object = None,
    categorical: Mask | None = None,
    amounts: object = None,
) -> Space:
    """`data` as the method of `settings` measures it."""
    metric, squared = settings.metric_in_use, settings.method.squared
    return fit_space(data, metric, weights, categorical, squared, amounts)
