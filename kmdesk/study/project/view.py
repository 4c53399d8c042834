"""How a project was being looked at. It is no work, so a part that cannot be read is left out."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from kmdesk.study.views.scene import Layer, Panel

T = TypeVar("T")

VIEW_MEMBER = "view.json"
PICTURE_PAGES = ("palette", "color-space", "curve")
_LARGEST = 1e100  # beyond it, or its inverse, the way to pixels could overflow
_FINEST = 1e-15  # of a coordinate: a narrower box has no two floats in it


@dataclass(frozen=True)
class ClustersView:
    panel: Panel
    layers: tuple[Layer, ...]
    axes: tuple[str, ...] | None  # two columns; None for the usual ones
    box: tuple[float, ...] | None  # its middle's x and y, its width and height; None to fit


@dataclass(frozen=True)
class PictureView:
    page: str  # one of `PICTURE_PAGES`
    side_by_side: bool
    divider: float  # a share of the width
    scale: float | None  # None: as large as fits
    center: tuple[float, ...]  # x and y, in the picture's pixels


@dataclass(frozen=True)
class View:
    """What is None is shown in the usual way."""

    on_image: bool | None = None  # which tab
    clusters: ClustersView | None = None
    picture: PictureView | None = None
    on_results: bool | None = None


def pack_view(view: View) -> bytes:
    return json.dumps(asdict(view), indent=1).encode()


def unpack_view(data: bytes) -> View:
    """Never fails."""
    about: Any = _if_sound(lambda: json.loads(data))
    return View(
        _if_sound(lambda: _flag(about["on_image"])),
        _if_sound(lambda: _clusters(about["clusters"])),
        _if_sound(lambda: _picture(about["picture"])),
        _if_sound(lambda: _flag(about["on_results"])),
    )


def _if_sound(read: Callable[[], T]) -> T | None:
    try:
        return read()
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError):
        return None


def _clusters(about: Any) -> ClustersView:
    return ClustersView(
        Panel.named(about["panel"], "panel"),
        tuple(Layer.named(name, "layer") for name in about["layers"]),
        _if_sound(lambda: _axes(*about["axes"])),
        _if_sound(lambda: _box(*map(_number, about["box"]))),
    )


def _picture(about: Any) -> PictureView:
    x, y = map(_number, about["center"])
    divider = min(max(_number(about["divider"]), 0.0), 1.0)
    scale = None if about["scale"] is None else _number(about["scale"])
    _require(about["page"] in PICTURE_PAGES and (scale is None or scale > 0))
    return PictureView(about["page"], _flag(about["side_by_side"]), divider, scale, (x, y))


def _axes(x: str, y: str) -> tuple[str, ...]:
    _require(isinstance(x, str) and isinstance(y, str) and x != y)
    return x, y


def _box(x: float, y: float, width: float, height: float) -> tuple[float, ...]:
    for middle, span in ((x, width), (y, height)):
        _require(span > max(abs(middle) * _FINEST, 1 / _LARGEST))
    return x, y, width, height


def _number(value: Any) -> float:
    _require(math.fabs(value) < _LARGEST)
    return float(value)


def _flag(value: object) -> bool:
    _require(isinstance(value, bool))
    return bool(value)


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError("the view is impossible")
