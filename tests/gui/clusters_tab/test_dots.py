import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from kmdesk.gui.clusters_tab.canvas.dots import Dots, as_image
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.widgets.colors import inks_of

MAPPING = Mapping(QRectF(0, 0, 60, 40), np.zeros(2), np.ones(2))
COLORS = inks_of(QColor("red"), QColor("blue"))


def pixels_of(dots):
    image = as_image(MAPPING, [dots], 1.0)
    return np.frombuffer(image.constBits(), np.uint32).reshape(40, 60).copy()


def test_a_crowd_is_a_pixel_for_each_point_in_view():
    random = np.random.default_rng(0)
    places = np.vstack([random.uniform(-20, 80, (2500, 2)), [(1e300, 5), (5, -1e300)]])
    codes = random.integers(-1, 2, len(places)).astype(np.int32)
    expected = np.zeros((40, 60), np.uint32)
    for (x, y), code in zip(places, codes, strict=True):
        if 0 <= x < 60 and 0 <= y < 40:
            expected[int(y), int(x)] = COLORS[code]
    assert np.array_equal(pixels_of(Dots(places, COLORS, 0.7, codes)).flat[1:], expected.flat[1:])


@pytest.mark.parametrize(("ring", "area"), [(0, np.pi * 64), (2, np.pi * (64 - 36))])
def test_discs_and_rings_cover_their_area(ring, area):
    opacity = (pixels_of(Dots(np.array([[30.3, 20.6]]), COLORS, 8, ring=ring)) >> 24) / 255
    assert opacity.sum() == pytest.approx(area, rel=0.03)
