"""Samples, lessons and Help in the window. tests/study/test_lessons.py checks the arithmetic."""

import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QPushButton
from sklearn.metrics import adjusted_rand_score

from kmdesk.analysis.scores import SCORE_TITLES
from kmdesk.gui.learn.help_window import HelpWindow
from kmdesk.images.sample import draw_sample
from kmdesk.study.lessons import LESSONS
from kmdesk.study.views.scene import Layer
from kmdesk.tables.samples import MOONS, SHAPES, Recipe

LEFT = Qt.MouseButton.LeftButton


def captions(user, presses):
    seen = []
    for _ in range(presses):
        user.press("F6")
        seen.append(user.window.clusters.timeline.caption)
    return seen


def center(user):
    return user.study.clustering.result.centers[0].tolist()


def pixel(canvas, x, y):
    return QPointF(*canvas.mapping.pixels(np.array([[x, y]], float))[0]).toPoint()


def drag(qtbot, user, start, end):
    canvas = user.window.clusters.canvas
    qtbot.mousePress(canvas, LEFT, pos=pixel(canvas, *start))
    qtbot.mouseMove(canvas, pixel(canvas, *end))
    qtbot.mouseRelease(canvas, LEFT, pos=pixel(canvas, *end))
    user.settle()
    user.wait(lambda: user.study.clustering)


def test_every_sample_opens_with_its_true_groups_beside_it(user, questions):
    groups = user.window.clusters.groups.canvas
    for name, rows in (*((shape.name, 600) for shape in SHAPES), ("Iris", 150)):
        user.choose("Samples", name)
        assert (user.study.table.name, user.study.table.n_rows) == (name, rows)
        assert groups.isVisible() == (name != "Uniform noise")
        assert user.window.learn.sample_bar.isVisible() == (name != "Iris")
    user.run()
    species = user.study.table.column("species").codes()
    expected = adjusted_rand_score(species, user.study.clustering.result.labels)
    assert groups.drawing.note == f"Adjusted Rand index {expected:.2f}"
    user.choose("Samples", "Sunset")
    assert user.window.tab.state().picture.name == "Sunset sample"
    assert not questions.asked


def test_size_noise_and_seed_make_the_sample_anew_and_keep_the_settings(user):
    user.choose("Samples", "Moons")
    user.window.document.change_settings(k=5)
    bar = user.window.learn.sample_bar
    for field, value in ((bar.points, 50), (bar.noise, 200), (bar.seed, 7)):
        field.setValue(value)
    user.settle()
    points, _ = MOONS.cloud(Recipe(50, 2.0, 7))
    assert np.array_equal(user.study.table.column("x").numbers, points[:, 0])
    assert user.study.settings.k == 5
    user.choose("Learn", "Shapes")  # Its moons are not those of the bar.
    assert not bar.isVisible()


def test_next_leads_through_every_page_and_leaves_nothing_to_save(user, questions):
    card = user.window.learn.card
    assert [entry.text() for entry in user.entries("Learn")] == [each.title for each in LESSONS]
    user.choose("Learn", LESSONS[0].title)
    for lesson in LESSONS:
        for page in lesson.pages():
            assert card.isVisible()
            assert (card.title.text(), card.press.text()) == (lesson.title, page.press)
            for panel in re.findall(r"the ([A-Z][a-z]+(?: k)?) (?:panel|chart)", page.press):
                side = user.window.clusters.side
                assert side.tabText(side.currentIndex()) == panel
            user.click(card.next.text())
    assert not card.isVisible()
    assert user.window.close()
    assert not questions.asked


def test_card_goes_with_its_tab_and_leaves_with_its_data(user, shops, logo):
    card, side = user.window.learn.card, user.window.clusters.side
    user.choose("Learn", "Four points")
    user.press("Ctrl+2")
    assert not card.isVisible()
    user.press("Ctrl+1")
    assert card.isVisible()
    user.open(shops)
    assert not card.isVisible()
    assert side.tabText(side.currentIndex()) == "Cost"
    user.choose("Learn", "Weights")
    user.press("Ctrl+Z")
    assert (user.study.table.name, card.isVisible()) == ("shops.csv", False)
    user.choose("Learn", "A picture")
    user.open(logo)
    assert not card.isVisible()
    assert user.window.picture_state().recipe.effort == "normal"  # not the lesson's


def test_captions_give_the_figures_that_the_lessons_name(user):
    user.choose("Learn", "Four points")
    assert re.search(r"2,600.*933\.3.*477\.[78].*150.*No point", " ".join(captions(user, 6)))
    user.choose("Learn", "The medoid swap")
    *_, refused, kept = captions(user, 4)
    assert re.search(r"refused.*\bG\b.*\bH\b.*22", refused)
    assert "18" in kept
    user.choose("Learn", "The k-means++ draw")
    user.press("F6")
    assert user.window.clusters.stage.frame.centers.tolist() == [[0, 0]]


def test_improve_more_than_halves_the_cost_of_the_bad_start(user):
    user.choose("Learn", "A bad start")
    user.run()
    stuck = user.study.clustering.result.cost
    user.click("Improve")
    assert user.study.clustering.result.cost < stuck / 2
    user.click("Start over")
    assert user.study.clustering is None


def test_dragged_outlier_takes_the_mean_along_but_not_the_median(user, qtbot):
    user.choose("Learn", "Mean, median")
    user.run()
    drag(qtbot, user, (112, 68), (112, 26))
    assert center(user) == pytest.approx([32, 28 - 42 / 7], abs=0.2)
    user.click("Next")
    user.run()
    drag(qtbot, user, (112, 68), (116, 70))
    assert user.study.table.column("x").numbers[-1] > 115
    assert center(user) == [20, 22]
    assert "Recover Unsaved Work" not in [entry.iconText() for entry in user.entries("File")]


def test_clicked_town_can_be_given_a_weight(user, qtbot):
    user.choose("Learn", "Weights")
    user.run()
    clusters = user.window.clusters
    qtbot.mouseClick(clusters.canvas, LEFT, pos=pixel(clusters.canvas, 50, 80))
    assert clusters.toolbar.weight.isVisible()
    clusters.toolbar.weight.setValue(2)
    user.settle()
    assert center(user) == pytest.approx([50, 50])


def test_unscaled_customers_form_a_thin_line(user):
    user.choose("Learn", "Why scaling")
    table = user.study.table
    places = np.column_stack([table.column(name).numbers for name in ("age", "income")])
    width, height = np.ptp(user.window.clusters.canvas.mapping.pixels(places), axis=0)
    assert width < 2 < 100 < height


def test_find_k_recommends_five(user):
    user.choose("Learn", "Choosing k")
    user.click("Next")
    assert "Find k" in user.window.learn.card.press.text()
    user.click("Find k")
    labels = user.window.clusters.side.currentWidget().findChildren(QLabel)
    assert any(label.text() == "Best k: 5" for label in labels if label.isVisible())


def test_picked_sail_keeps_its_color(user, qtbot, monkeypatch):
    user.choose("Learn", "A picture")
    monkeypatch.setattr("kmdesk.gui.image_tab.tab.draw_sample", draw_sample)
    tab = user.window.image_tab
    assert tab.side.color_space.isVisible()
    user.click("Next")
    x, y, view = 436, 502, tab.stage.view

    def error():
        result, original = tab.state().quantized, tab.state().picture.pixels[y, x]
        return np.linalg.norm(result.palette[result.indices[y, x]] - original.astype(float))

    assert error() > 100
    user.click("Pick")
    frame = view.camera.frame(QRectF(view.rect()))
    place = frame.topLeft() + QPointF(x, y) * view.camera.scale
    qtbot.mouseClick(view, LEFT, pos=place.toPoint())
    user.wait(lambda: tab.state().quantized)
    assert error() < 20
    assert len(tab.state().quantized.palette) == 8


def test_help_lists_every_key_and_explains_every_score(user):
    user.choose("Samples", "Iris")
    user.press("F1")
    help_window = user.window.findChild(HelpWindow)
    keys = help_window.pages["Keys"]
    assert keys.isVisible()
    assert not re.search("is off|Undo Open", keys.toPlainText())
    listed = set(re.split(r"\s*\n|, ", keys.toPlainText()))
    actions = user.window.findChildren(QAction)
    in_use = {key.toString() for action in actions for key in action.shortcuts()}
    assert {"F5", "Shift+F6", "Space", "Esc", "Ctrl+E", "Ctrl+Shift+Z"} <= in_use <= listed
    user.choose("Help", "Scores")
    scores = help_window.pages["Scores"]
    assert scores.isVisible()
    terms = {line.strip().lower() for line in scores.toPlainText().splitlines()}
    assert {
        *SCORE_TITLES,
        "cost",
        "adjusted rand index",
        "stability",
        "outlier score",
        "psnr",
    } <= terms


def offers(user):
    return [b for b in user.window.clusters.canvas.findChildren(QPushButton) if b.isVisible()]


def test_the_empty_canvas_offers_a_file_samples_and_a_lesson(user, shops, answer_dialog):
    answer_dialog(shops)
    for text, name in (("Open a file…", "shops"), ("Moons", "Moons"), ("Iris", "iris")):
        user.click(text)
        assert name.lower() in user.study.table.name.lower()
        assert not offers(user)
        assert (Layer.TRAILS in user.window.clusters.stage.layers) == (text == "Moons")
        user.press("Ctrl+N")
    user.click("Take the first lesson")
    assert user.window.learn.card.isVisible()
    assert user.study.table.n_rows == 4


def test_a_click_between_the_offers_adds_a_point_and_enter_on_one_does_not(user, qtbot):
    canvas, first = user.window.clusters.canvas, offers(user)[0].geometry()
    between = first.topRight() + QPoint(4, 10)
    assert canvas.childAt(between) is None
    qtbot.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=between)
    assert (user.study.table.n_rows, offers(user)) == (1, [])
    user.press("Ctrl+Z")
    (iris,) = [button for button in offers(user) if button.text() == "Iris"]
    qtbot.keyClick(iris, Qt.Key.Key_Return)
    assert user.study.table.n_rows == 150
