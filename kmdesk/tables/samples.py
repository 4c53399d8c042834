"""Sample data: generated shapes with their true groups, Fisher's iris, and short messages."""

import csv
import io
import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from kmdesk import sample_names
from kmdesk.arrays import Floats, Indices
from kmdesk.errors import InputError
from kmdesk.shipped import IRIS
from kmdesk.tables.customers import customers_csv
from kmdesk.tables.sample_messages import messages
from kmdesk.tables.shops import shops
from kmdesk.tables.table import Table

FEWEST_POINTS, MOST_POINTS = 10, 1_000_000
NO_GROUP = -1
_IRIS_TITLE = "Iris"
_MIDDLE = 50.0  # Shapes fill a square from 0 to 100.

# (n, 2) points and the true group of each.
Cloud = tuple[Floats, Indices]


@dataclass(frozen=True)
class Recipe:
    size: int = 600
    noise: float = 1.0  # how far points stray from their shape, as a multiple of the usual
    seed: int = 0


@dataclass(frozen=True)
class Shape:
    name: str
    explanation: str
    k: int  # the number of true groups, or of clusters worth trying where there are none
    scatter: Callable[[Recipe, Generator], Cloud]
    takes_noise: bool = True

    def cloud(self, recipe: Recipe) -> Cloud:
        return self.scatter(recipe, np.random.default_rng(recipe.seed))


def group_names(groups: Indices) -> NDArray[np.str_]:
    """Letters, since clusters have the numbers. `NO_GROUP` is left empty."""
    return np.array([*string.ascii_uppercase, ""])[groups]


def iris() -> Table:
    """Four measurements of 150 flowers, then their species."""
    header, *rows = csv.reader(IRIS.read_text(encoding="utf-8").splitlines())
    *measurements, species = zip(*rows, strict=True)
    columns = [*np.array(measurements, dtype=np.float64), np.array(species)]
    return Table.from_arrays(_IRIS_TITLE, dict(zip(header, columns, strict=True)))


def around(centers: Floats, spreads: Floats | float, groups: Indices, random: Generator) -> Cloud:
    """A normal draw for each entry of `groups`, with that group's center and spread."""
    spread = np.broadcast_to(spreads, len(centers))[groups, None]
    return centers[groups] + spread * random.standard_normal((len(groups), 2)), groups


def _groups(size: int, shares: Sequence[float]) -> Indices:
    """`size` group numbers in these proportions, and at least one of each."""
    ends = np.rint(np.cumsum(shares) / sum(shares) * (size - len(shares))).astype(np.intp)
    return np.repeat(np.arange(len(shares)), np.diff(ends, prepend=0) + 1)


def _on_circle(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _ring_of_centers(count: int, radius: float, random: Generator) -> Floats:
    """Each seed turns and dents the ring, but never so far that two centers meet."""
    turns = random.random() + (np.arange(count) + random.uniform(-0.12, 0.12, count)) / count
    radii = radius * random.uniform(0.85, 1.1, (count, 1))
    return _MIDDLE + radii * _on_circle(2 * np.pi * turns)


def _blobs(recipe: Recipe, random: Generator) -> Cloud:
    centers = _ring_of_centers(4, 30, random)
    return around(centers, 5.5 * recipe.noise, _groups(recipe.size, [1] * 4), random)


def _unequal_spreads(recipe: Recipe, random: Generator) -> Cloud:
    centers, spreads = np.array([[24.0, 32], [52, 52], [82, 62]]), np.array([2.0, 12, 3.5])
    return around(centers, spreads * recipe.noise, _groups(recipe.size, [1] * 3), random)


def _unequal_sizes(recipe: Recipe, random: Generator) -> Cloud:
    centers, spreads = np.array([[36.0, 50], [78, 63], [78, 37]]), np.array([10.0, 3, 3])
    return around(centers, spreads * recipe.noise, _groups(recipe.size, [30, 1, 1]), random)


def _stretched(recipe: Recipe, random: Generator) -> Cloud:
    groups = _groups(recipe.size, [1, 1])
    along = 19 * random.standard_normal(recipe.size)
    across = 16 * (groups - 0.5) + 2 * recipe.noise * random.standard_normal(recipe.size)
    axes = _on_circle(np.radians([30, 120]))
    return _MIDDLE + np.column_stack([along, across]) @ axes, groups


def _moons(recipe: Recipe, random: Generator) -> Cloud:
    groups = _groups(recipe.size, [1, 1])
    arcs = 30 * _on_circle(np.pi * (groups + random.random(recipe.size)))
    points, _ = around(np.array([[35, 42.5], [65, 57.5]]), 2 * recipe.noise, groups, random)
    return points + arcs, groups


def _rings(recipe: Recipe, random: Generator) -> Cloud:
    groups = _groups(recipe.size, [1, 2])
    circles = np.array([[16], [40]])[groups] * _on_circle(2 * np.pi * random.random(recipe.size))
    points, _ = around(np.full((2, 2), _MIDDLE), 2 * recipe.noise, groups, random)
    return points + circles, groups


def _outliers(recipe: Recipe, random: Generator) -> Cloud:
    strays = max(1, recipe.size // 30)
    centers = _ring_of_centers(3, 14, random)
    points, groups = around(
        centers, 3 * recipe.noise, _groups(recipe.size - strays, [1] * 3), random
    )
    far = random.uniform(32, 50, (strays, 1)) * _on_circle(2 * np.pi * random.random(strays))
    return np.vstack([points, _MIDDLE + far]), np.append(groups, np.full(strays, NO_GROUP))


def _uniform(recipe: Recipe, random: Generator) -> Cloud:
    return random.uniform(0, 2 * _MIDDLE, (recipe.size, 2)), np.full(recipe.size, NO_GROUP)


BLOBS = Shape("Blobs", "Four round groups: what k-means is made for", 4, _blobs)
STRETCHED = Shape("Stretched blobs", "Two long, thin groups side by side", 2, _stretched)
MOONS = Shape("Moons", "Two arcs that no straight line separates", 2, _moons)
RINGS = Shape("Rings", "One ring inside another", 2, _rings)
UNIFORM = Shape("Uniform noise", "Points with no groups at all", 5, _uniform, takes_noise=False)
SHAPES = (
    BLOBS,
    Shape("Unequal spreads", "A wide group between two tight ones", 3, _unequal_spreads),
    Shape("Unequal sizes", "A large group beside two small ones", 3, _unequal_sizes),
    STRETCHED,
    MOONS,
    RINGS,
    Shape("Blobs with outliers", "Three groups, and stray points that are in none", 3, _outliers),
    UNIFORM,
)


def shape_named(name: str) -> Shape:
    return next(shape for shape in SHAPES if sample_names.name_of(shape.name) == name)


def cloud_columns(cloud: Cloud) -> dict[str, NDArray[Any]]:
    """`x`, `y`, and `group` if there are true groups."""
    points, groups = cloud
    known = {"group": group_names(groups)} if (groups != NO_GROUP).any() else {}
    return {"x": points[:, 0], "y": points[:, 1], **known}


def sample_file(name: str) -> tuple[str, bytes]:
    """The title of `sample:NAME` and its CSV, so that the reading options apply as to a file."""
    if name == sample_names.PHOTO:
        raise InputError(
            "sample:photo is a picture, not a table. Use `kmdesk quantize`, or take sample:iris."
        )
    if name == sample_names.IRIS:
        return _IRIS_TITLE, IRIS.read_bytes()
    if name == sample_names.CUSTOMERS:
        return "Customers", customers_csv()
    if name in (sample_names.MESSAGES, sample_names.SHOPS):
        table, text = messages() if name == sample_names.MESSAGES else shops(), io.StringIO()
        csv.writer(text).writerows(
            [table.names, *zip(*(c.cells() for c in table.columns), strict=True)]
        )
        return table.name, text.getvalue().encode()
    shape = shape_named(name)
    columns = cloud_columns(shape.cloud(Recipe()))
    rows = zip(*(cells.tolist() for cells in columns.values()), strict=True)
    return shape.name, "".join(",".join(map(str, row)) + "\n" for row in (columns, *rows)).encode()
