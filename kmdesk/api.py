"""The public functions. They check their arguments and call what the window and commands call."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.analysis.assessment.run import search_any
from kmdesk.analysis.silhouette import silhouette_values
from kmdesk.arrays import Floats, Labels, frozen
from kmdesk.engine.methods.table import FOR_ANY_METRIC, USUAL, method_named
from kmdesk.engine.options import (
    OPTIONS,
    Metric,
    Points,
    as_points,
    read_option,
)
from kmdesk.engine.search import check_search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.engine.snapshot import Result, Snapshot
from kmdesk.engine.space import Space
from kmdesk.engine.validate import as_matrix
from kmdesk.errors import InputError
from kmdesk.jobs import finish

if TYPE_CHECKING:
    from PIL.Image import Image

    from kmdesk.analysis.choose_k import Recommendation
    from kmdesk.engine.options import MetricFunction
    from kmdesk.images.quantize import QuantizedImage
    from kmdesk.images.regions.result import Regions


def cluster(
    X: ArrayLike,
    k: int | None = None,
    *,
    method: str = "kmeans",
    metric: str | MetricFunction | None = None,
    init: str | ArrayLike = "kmeans++",
    exponent: float = 2.0,
    weights: ArrayLike | None = None,
    medoid_search: str = "fast",
    covariance: str = "full",
    effort: str = "normal",
    restarts: int | None = None,
    max_iter: int = 300,
    tol: float = 0.0,
    seed: int = 0,
    gini: float = 0.3,
    min_size: int = 0,
    max_size: int = 0,
    equal_sizes: bool = False,
    balance: ArrayLike | None = None,
    neighbors: int = 0,
) -> Result:
    """Divide the rows of `X` into `k` clusters. `X` is neither scaled nor modified.

    `init` names a start or gives k centers, whose order is kept. With `metric="precomputed"`, `X`
    is an n x n matrix of distances. The same arguments always give the same result.
    `min_size`, `max_size` and `equal_sizes` limit the rows in a cluster; `balance` gives each row
    an amount, of which every cluster gets an equal share to within 5%.
    Raises `InputError` for input that cannot be clustered.
    """
    space, settings = _prepare(
        X,
        k,
        method=method,
        metric=metric,
        init=init,
        exponent=exponent,
        weights=weights,
        medoid_search=medoid_search,
        covariance=covariance,
        effort=effort,
        restarts=restarts,
        max_iter=max_iter,
        tol=tol,
        seed=seed,
        gini=gini,
        min_size=min_size,
        max_size=max_size,
        equal_sizes=equal_sizes,
        balance=balance,
        neighbors=neighbors,
    )
    if settings.keeps_limits or not settings.method.has_centers:
        # `predict` will look at these rows, which the caller may have changed by then.
        space = replace(space, values=frozen(space.values.copy()))
    return finish(search_any(space, settings))


def steps(X: ArrayLike, k: int | None = None, **options: Any) -> Iterator[Snapshot]:
    """Every step that `cluster` takes with the same options. The last one is its result."""
    space, settings = _prepare(X, k, **options)
    check_search(space, settings)  # Now, not at the first step.
    job = search_any(space, settings, watch=True)
    return (news for news in job if isinstance(news, Snapshot))


def silhouette(
    X: ArrayLike, labels: ArrayLike, *, metric: str | MetricFunction = "euclidean"
) -> Floats:
    """The exact silhouette of each row, from -1 to 1. It is 0 in a cluster of one."""
    space, _ = _prepare(X, 1, method=FOR_ANY_METRIC.name, metric=metric)
    return finish(silhouette_values(space, _as_labels(labels, len(space))))


def choose_k(X: ArrayLike, ks: Iterable[int] = range(1, 11), **options: Any) -> Recommendation:
    """Cluster at each of `ks` with the options of `cluster`, and recommend one."""
    from kmdesk.analysis import choose_k as choosing

    if not isinstance(options.get("init", ""), str):
        raise InputError("Given centers fit only one k. Name a start instead, such as 'kmeans++'.")
    return finish(choosing.choose_k(*_prepare(X, 1, **options), ks))


class _Unsaid(float):
    """A default that can be told from the same number when a caller gives it."""


_USUAL_DITHER = _Unsaid(0.0)


def quantize(
    image: Image,
    k: int | None = None,
    *,
    match: str | None = None,
    quality: float | None = None,
    dither: float | Literal["auto"] = _USUAL_DITHER,
    lock: Iterable[Any] = (),
    effort: str = "normal",
    seed: int = 0,
) -> QuantizedImage:
    """Reduce a Pillow image to at most `k` colors, keeping those in `lock` exactly.

    `match` is "srgb" if only `k` is given, and else "perceptual", which dithers "auto" unless told.
    With `quality`, from 0 to 100, the result has the fewest colors that reach it.
    """
    from kmdesk.images.quantize import quantize_image

    return quantize_image(
        image,
        k,
        match=match,
        quality=quality,
        dither=None if dither is _USUAL_DITHER else dither,
        lock=lock,
        effort=effort,
        seed=seed,
    )


def segment(image: Image, k: int, *, compactness: float = 10.0) -> Regions:
    """Cut a Pillow image, set upright, into at most `k` regions of like color and position.

    At a `compactness` of 0 only color counts. From 1 on, each region is one piece.
    """
    from kmdesk.images.files.convert import given_picture
    from kmdesk.images.regions.cut import Cut
    from kmdesk.images.regions.slic import slic

    return finish(slic(given_picture(image), Cut(k, compactness)))


def _prepare(
    X: ArrayLike,
    k: int | None,
    *,
    method: str = USUAL.name,
    metric: str | MetricFunction | None = None,
    weights: ArrayLike | None = None,
    balance: ArrayLike | None = None,
    **options: Any,
) -> tuple[Space, Settings]:
    if unknown := options.keys() - OPTIONS.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    start: Points = ()
    if not isinstance(options.get("init", ""), str):
        start = as_points(as_matrix(options.pop("init"), "init"))
    if options.get("restarts") is None:
        options.pop("restarts", None)
    settings = Settings(
        k=Settings.k if k is None else k,
        find_k=k is None,
        method=method_named(method),
        metric=metric if metric is None or callable(metric) else Metric.named(metric, "metric"),
        start=start,
        balanced=balance is not None,
        **{name: read_option(name, given) for name, given in options.items()},
    )
    return make_space(X, settings, weights, amounts=balance), settings


def _as_labels(given: ArrayLike, rows: int) -> Labels:
    """Labels of any kind as the numbers 0 to k-1."""
    remedy = "Give one label for each row: all numbers, or all text."
    try:
        labels = np.asarray(given)
        numbers = np.unique(labels, return_inverse=True)[1]
    except (TypeError, ValueError) as error:
        raise InputError(f"The labels cannot be compared with each other. {remedy}") from error
    if labels.shape != (rows,):
        raise InputError(f"X has {rows:,} rows, but labels has the shape {labels.shape}. {remedy}")
    if labels.dtype.kind == "f" and np.isnan(labels).any():
        raise InputError(f"Some labels are missing (NaN). {remedy}")
    return numbers.astype(np.int32)
