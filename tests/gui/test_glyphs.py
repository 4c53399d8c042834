from collections import Counter

import pytest
from PySide6.QtGui import QIcon

from kmdesk.gui.widgets.theme import DARK, LIGHT, icon, theme


def solid_colors(made, *look):
    image = made.pixmap(96, *look).toImage()
    pixels = (image.pixelColor(x, y) for x in range(96) for y in range(96))
    return Counter(pixel.name() for pixel in pixels if pixel.alpha() == 255)


@pytest.mark.usefixtures("qapp")
def test_the_named_shape_is_drawn():
    # "stop" is a square of 12 units on a grid of 24, which fills 7/8 of the icon.
    assert solid_colors(icon("stop")).total() == pytest.approx((96 * 7 / 8 / 2) ** 2, rel=0.1)


@pytest.mark.usefixtures("qapp")
def test_an_icon_follows_the_scheme_and_its_state():
    made, before = icon("stop"), theme().choice
    try:
        for choice, scheme in (("dark", DARK), ("light", LIGHT)):
            theme().choose(choice)
            assert set(solid_colors(made)) == {scheme.text}
            assert set(solid_colors(made, QIcon.Mode.Disabled)) == {scheme.disabled}
            assert set(solid_colors(made, QIcon.Mode.Normal, QIcon.State.On)) == {scheme.accent}
    finally:
        theme().choose(before)
