"""Places on the Earth, taken for a sphere: as degrees, as unit vectors, and on a flat map."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.errors import InputError

EARTH_RADIUS = 6371.0088  # km; the mean of the three half axes of WGS 84
LATITUDES = (-90.0, 90.0)
LONGITUDES = (-180.0, 360.0)  # Some count eastward all the way round.


def strays(degrees: Floats, limits: tuple[float, float]) -> Floats:
    """The values outside `limits`. A gap is none."""
    return np.compress((degrees < limits[0]) | (degrees > limits[1]), degrees)


def fault_in(latitudes: Floats, longitudes: Floats, names: tuple[str, str]) -> str:
    """What keeps these from being places, with the remedy; nothing if they are."""
    too_high, too_far = strays(latitudes, LATITUDES), strays(longitudes, LONGITUDES)
    if not len(too_high):
        if not len(too_far):
            return ""
        return (
            f"The longitude, {names[1]}, holds {too_far[0]:g}, which is out of range: longitudes "
            "run from -180 to 180 degrees, or from 0 to 360. Correct it."
        )
    swapped = not len(strays(latitudes, LONGITUDES)) and not len(strays(longitudes, LATITUDES))
    remedy = f"Correct it or, if it is swapped with {names[1]}, exchange the two."
    return (
        f"The latitude, {names[0]}, holds {too_high[0]:g}, which is out of range: latitudes run "
        f"from -90 to 90 degrees. {remedy if swapped else 'Correct it.'}"
    )


def to_vectors(degrees: Floats) -> Floats:
    """(n, 2) latitudes and longitudes -> (n, 3). One place gets one vector, however it is given."""
    if degrees.shape[1] != 2:
        raise InputError(
            "The greatcircle metric takes two columns, latitude then longitude, but the data "
            f"has {degrees.shape[1]}. Give just those two."
        )
    north, east = degrees.T
    if fault := fault_in(north, east, ("the first column", "the second column")):
        raise InputError(fault)
    ring = np.sin(np.radians(90 - np.abs(north)))  # the cosine, but exactly 0 at a pole
    east = np.radians(np.where(east >= 180, east - 360, east))
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(np.radians(north))])


def to_degrees(vectors: Floats) -> Floats:
    x, y, z = vectors.T
    angles: Floats = np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return np.degrees(angles)


def place_text(north: float, east: float) -> str:
    """Such as "48.9°N 2.4°E"."""
    pole, side = "S" if north < 0 else "N", "W" if east < 0 else "E"
    return f"{abs(north):.1f}°{pole} {abs(east):.1f}°{side}"


def arcs(chords: Floats) -> Floats:
    """From straight lines between unit vectors to the angles between them."""
    return 2 * np.arcsin(np.minimum(chords / 2, 1.0))


@dataclass(frozen=True, eq=False)
class FlatMap:
    """The azimuthal equidistant map: true in distance and direction from its middle, in km.

    It has no seam and no stretched poles, so any region keeps its shape.
    """

    frame: Floats  # (3, 3): east, north and up at the middle

    @classmethod
    def around(cls, vectors: Floats) -> Self:
        north, east = np.radians(to_degrees(vectors.sum(axis=0, keepdims=True))[0])
        up = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        eastward = np.array([-np.sin(east), np.cos(east), 0.0])
        return cls(np.array([eastward, np.cross(up, eastward), up]))

    @property
    def middle(self) -> Floats:
        """Its latitude and longitude."""
        return to_degrees(self.frame[2:]).ravel()

    @property
    def titles(self) -> tuple[str, str]:
        """Of its two axes."""
        return f"km east of {place_text(*self.middle.tolist())}", "km north"

    def flatten(self, vectors: Floats) -> Floats:
        """(n, 3) -> (n, 2) km east and north."""
        turned = np.einsum("ij,kj->ik", vectors, self.frame)
        angles = np.arctan2(np.hypot(turned[:, 0], turned[:, 1]), turned[:, 2])
        bearings = np.arctan2(turned[:, 1], turned[:, 0])
        directions = np.column_stack([np.cos(bearings), np.sin(bearings)])
        return np.asarray(directions * (EARTH_RADIUS * angles)[:, None])

    def lift(self, places: Floats) -> Floats:
        """The reverse of `flatten`."""
        angles = np.hypot(*places.T) / EARTH_RADIUS
        across = places * (np.sinc(angles / np.pi) / EARTH_RADIUS)[:, None]
        return np.asarray(
            np.einsum("ik,kj->ij", np.column_stack([across, np.cos(angles)]), self.frame)
        )
