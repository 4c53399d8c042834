"""Which two columns are a latitude and a longitude, and whether they can be."""

from collections.abc import Mapping, Sequence

import numpy as np

from kmdesk.engine import globe
from kmdesk.errors import InputError
from kmdesk.phrases import listed, quoted
from kmdesk.tables.prepare import column_names
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.table import Column

_PAIR = (Use.LATITUDE, Use.LONGITUDE)
_ANTARCTIC = -66.0  # degrees; the eastern Americas land there when the two are swapped

Place = tuple[Column, Column]  # the latitude, then the longitude


def named_place(columns: Sequence[Column]) -> Place | None:
    """Going by their names, if just one column of numbers is called each."""
    numbers = [column for column in columns if column.numbers is not None]
    north = [column for column in numbers if column_names.is_latitude(column.name)]
    east = [column for column in numbers if column_names.is_longitude(column.name)]
    return (north[0], east[0]) if len(north) == len(east) == 1 and north != east else None


def place_in(columns: Sequence[Column], usages: Mapping[str, Usage]) -> Place | None:
    """Going by their uses, or else by their names."""
    return _given(columns, usages) or named_place(columns)


def place_among(columns: Sequence[Column], usages: Mapping[str, Usage]) -> Place | None:
    """The same where there must be one, so that any two columns of numbers will do."""
    place = place_in(columns, usages)
    if place is not None or len(columns) != 2 or any(c.numbers is None for c in columns):
        return place
    first, second = columns
    turned = usages[first.name].use is Use.LONGITUDE or usages[second.name].use is Use.LATITUDE
    return (second, first) if turned else (first, second)


def fault_of(place: Place) -> str:
    north, east = place
    assert north.numbers is not None
    assert east.numbers is not None
    return globe.fault_in(north.numbers, east.numbers, (quoted(north.name), quoted(east.name)))


def is_only_a_place(usages: Mapping[str, Usage], besides: tuple[Use, ...] = ()) -> bool:
    uses = [usage.use for usage in usages.values() if usage.use not in (Use.SKIP, *besides)]
    return sorted(uses) == sorted(_PAIR)


def on_the_globe(
    columns: Sequence[Column], usages: Mapping[str, Usage], chosen: bool
) -> tuple[list[Column], tuple[str, ...]]:
    """Of the columns in use, the two for great circles, with warnings. `chosen`: by the user."""
    place = place_among(columns, usages)
    if place is None or (chosen and len(columns) != 2):
        raise InputError(
            "The greatcircle metric takes two columns of numbers, latitude then longitude, but "
            f"here they are {listed([quoted(column.name) for column in columns])}. "
            "Use just those two, or choose another metric."
        )
    if fault := fault_of(place):
        raise InputError(fault)
    warnings = _doubts(place)
    if others := [quoted(column.name) for column in columns if column not in place]:
        warnings.append(f"Great circles run between places, so {listed(others)} played no part.")
    return list(place), tuple(warnings)


def place_warnings(columns: Sequence[Column]) -> list[str]:
    """For columns that are named like a place, but are clustered as numbers."""
    place = named_place(columns)
    fault = "" if place is None else fault_of(place)
    return [f"{fault} Until then, both are clustered as plain numbers."] if fault else []


def _given(columns: Sequence[Column], usages: Mapping[str, Usage]) -> Place | None:
    north, east = (
        [c for c in columns if usages[c.name].use is use and c.numbers is not None] for use in _PAIR
    )
    return (north[0], east[0]) if len(north) == len(east) == 1 else None


def _doubts(place: Place) -> list[str]:
    north, east = (column.numbers for column in place)
    assert north is not None
    assert east is not None
    northern = (east > 0) & (east <= globe.LATITUDES[1])
    if not np.all(((north < _ANTARCTIC) & northern) | np.isnan(north + east)):
        return []
    names = " and ".join(quoted(column.name) for column in place)
    return [f"Every place lies in Antarctica. If that is wrong, {names} are swapped."]
