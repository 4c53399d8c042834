"""Places with their clusters as GeoJSON (RFC 7946), which map programs open."""

import json
import math
from pathlib import Path

from kmdesk.engine.options import Metric
from kmdesk.errors import InputError
from kmdesk.files import writing
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import Study
from kmdesk.tables.prepare.places import Place, fault_of, named_place, place_among, place_in
from kmdesk.tables.table import Column, Kind, Table

GEOJSON_SUFFIX = ".geojson"
_CELLS_AT_ONCE = 20_000

Value = str | float | None


def is_geojson(path: Path | str) -> bool:
    return Path(path).suffix.lower() == GEOJSON_SUFFIX


def has_places(study: Study) -> bool:
    return _place(study) is not None


def place_names(study: Study, table: Table | None = None) -> tuple[str, str]:
    """Those of the latitude and the longitude, in the study's table or in one of new rows."""
    place = _place(study)
    if table is not None:
        kept = place is not None and all(column.name in table.names for column in place)
        place = (
            (table.column(place[0].name), table.column(place[1].name))
            if place is not None and kept
            else named_place(table.columns)
        )
    if place is None or any(column.numbers is None for column in place):
        raise InputError(
            f"GeoJSON holds places, but {(table or study.table).name} has no latitude and "
            "longitude. Give two columns those uses (--as NAME=latitude), or write a .csv file."
        )
    if fault := fault_of(place):
        raise InputError(fault)
    return place[0].name, place[1].name


def save_geojson(table: Table, names: tuple[str, str], path: Path) -> Job[Path]:
    """A point for each row, with every column as a property. Written whole or not at all."""
    step = max(1, _CELLS_AT_ONCE // len(table.columns))
    with writing(path) as stream:
        stream.write(b'{"type": "FeatureCollection", "features": [')
        for start in range(0, table.n_rows, step):
            yield Progress(f"Writing {path.name}", start / table.n_rows)
            rows = range(start, min(start + step, table.n_rows))
            cells = zip(*(_values(column, rows) for column in table.columns), strict=True)
            points = (_point(dict(zip(table.names, row, strict=True)), names) for row in cells)
            stream.write(((",\n" if start else "\n") + ",\n".join(points)).encode())
        stream.write(b"\n]}\n")
    return path


def _place(study: Study) -> Place | None:
    table, preparation = study.table, study.preparation
    usages = preparation.usages_in(table)
    if study.settings_in_use.metric is Metric.GREATCIRCLE:
        return place_among([table.column(name) for name in preparation.columns_in(table)], usages)
    return place_in(table.columns, usages)


def _values(column: Column, rows: range) -> list[Value]:
    """Identifiers and dates stay the text that they were."""
    if column.numbers is None or column.kind is not Kind.NUMBER:
        return [cell or None for cell in column.cells(list(rows))]
    numbers = column.numbers[rows.start : rows.stop].tolist()
    return [None if not math.isfinite(x) else int(x) if x.is_integer() else x for x in numbers]


def _point(properties: dict[str, Value], names: tuple[str, str]) -> str:
    north, east = (properties[name] for name in names)
    geometry = None
    if isinstance(north, int | float) and isinstance(east, int | float):
        geometry = {"type": "Point", "coordinates": [east - 360 if east > 180 else east, north]}
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    return json.dumps(feature, ensure_ascii=False)
