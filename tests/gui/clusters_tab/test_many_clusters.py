import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor

from kmdesk.gui.clusters_tab.canvas import marks, warmup
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.clusters_tab.charts.cost import SizesChart
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors, cluster_inks
from kmdesk.gui.widgets.picture_export import painted
from kmdesk.gui.widgets.theme import theme
from kmdesk.study.views.timeline import Frame

MAPPING = Mapping(QRectF(0, 0, 200, 120), np.zeros(2), np.ones(2))


def channels(image):
    pixels = np.frombuffer(image.constBits(), np.uint8)
    return pixels.reshape(image.height(), -1, 4)[..., 2::-1].astype(int)


def centers_drawn(places, monkeypatch, *, compiled):
    monkeypatch.setattr(warmup, "_ready", {warmup.Skill.DOTS} if compiled else set())
    frame = Frame.still(places, None)

    def draw(painter):
        painter.setRenderHint(painter.RenderHint.Antialiasing)
        colors = cluster_inks(frame.numbers)
        marks.draw_centers(painter, MAPPING, places, frame, colors, theme().scheme)

    return channels(painted(QSize(200, 120), 1, draw))


def test_stamped_centers_look_like_those_that_qt_draws(monkeypatch):
    places = np.random.default_rng(0).uniform(-10, (210, 130), (100, 2))
    stamped, drawn = (centers_drawn(places, monkeypatch, compiled=way) for way in (True, False))
    assert np.abs(drawn - 255).mean() > 20
    assert np.abs(stamped - drawn).mean() < 2


@pytest.mark.parametrize("compiled", [True, False])
def test_a_pile_of_centers_shows_its_top_and_hides_no_lone_center(monkeypatch, compiled):
    places = np.vstack([(150, 60), (1e12, -1e12), np.full((5000, 2), 50.0)])
    picture, colors = centers_drawn(places, monkeypatch, compiled=compiled), cluster_colors(5002)
    assert QColor(*picture[60, 150].tolist()) == colors[0]
    assert QColor(*picture[50, 50].tolist()) == colors[-1]


@pytest.mark.parametrize("k", [5, 256, 20_000])
def test_the_tallest_bar_shows_however_many_share_its_pixel(qtbot, k):
    qtbot.addWidget(chart := SizesChart())
    chart.resize(300, 200)
    chart.show()
    for tallest in range(k // 2, k // 2 + 3):
        chart.show_sizes(np.where(np.arange(k) == tallest, 100, 1))
        upper = channels(chart.grab().toImage())[30:80]
        assert (upper == cluster_colors(k)[tallest].getRgb()[:3]).all(axis=2).sum() >= 50


def test_a_cluster_of_one_point_has_a_bar_and_an_empty_one_has_none(qtbot):
    qtbot.addWidget(chart := SizesChart())
    chart.resize(300, 400)
    chart.show()
    chart.show_sizes(np.array([1000, 1, 0]))
    picture = channels(chart.grab().toImage())
    inked = ((picture == color.getRgb()[:3]).all(axis=2) for color in cluster_colors(3))
    tallest, single, empty = (mask.sum(axis=0).max() for mask in inked)
    assert 0.02 * tallest < single < 0.05 * tallest
    assert empty == 0
