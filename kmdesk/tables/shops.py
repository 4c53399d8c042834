"""Made-up shops around real cities of western Europe, to be shared among salespeople."""

import numpy as np

from kmdesk.tables.table import Table

TITLE = "Shops"
_SPREAD = (0.3, 0.42)  # degrees north and east: about 33 km each way
# The latitude, the longitude and the number of shops.
_CITIES = {
    "Paris": (48.9, 2.4, 110),
    "Cologne": (50.9, 7.0, 80),
    "Brussels": (50.8, 4.4, 55),
    "Frankfurt": (50.1, 8.7, 45),
    "Milan": (45.5, 9.2, 45),
    "Madrid": (40.4, -3.7, 35),
    "Berlin": (52.5, 13.4, 30),
    "Munich": (48.1, 11.6, 30),
    "Zurich": (47.4, 8.5, 30),
    "Lyon": (45.8, 4.8, 30),
    "Hanover": (52.4, 9.7, 25),
    "Vienna": (48.2, 16.4, 20),
    "Prague": (50.1, 14.4, 15),
    "Toulouse": (43.6, 1.4, 15),
    "Tours": (47.4, 0.7, 15),
    "Zaragoza": (41.7, -0.9, 10),
    "Cordoba": (37.9, -4.8, 10),
}


def shops() -> Table:
    random = np.random.default_rng(0)
    counts = [count for *_, count in _CITIES.values()]
    middles = np.repeat([place[:2] for place in _CITIES.values()], counts, axis=0)
    north, east = (middles + random.normal(0, _SPREAD, middles.shape)).round(4).T
    names = [f"{city} {n + 1}" for city, (*_, count) in _CITIES.items() for n in range(count)]
    sales = random.lognormal(4.5, 0.8, len(names)).round()
    columns = {"shop": np.array(names), "latitude": north, "longitude": east, "sales": sales}
    return Table.from_arrays(TITLE, columns)
