import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from kmdesk.images.picture import Animation
from kmdesk.jobs import finish
from kmdesk.study.project.file import Project, open_project, save_project

COLORS = [(255, 0, 0), (0, 0, 255), (0, 255, 0)]


@pytest.fixture
def blinker(tmp_path):
    """Red, blue and green, played twice."""
    first, *rest = (Image.new("RGB", (16, 8), color) for color in COLORS)
    path = tmp_path / "blinker.png"
    first.save(
        path, save_all=True, append_images=rest, duration=[20, 30, 40], loop=2, dpi=(127, 127)
    )
    return path


def test_the_frames_play_as_often_as_the_file_says(user, blinker):
    frames, seen = user.tab.stage.frames, []
    frames.moved.connect(lambda: seen.append(frames.frame))
    user.open(blinker)
    user.wait(lambda: not frames.playing)
    assert seen == [1, 2, 0, 1, 2]
    assert user.tab.status.startswith("16 × 8 pixels, 3 frames, 3 colors")


def test_each_frame_is_shown_on_both_sides_and_copied_alone(user, blinker, photo, qtbot):
    user.open(blinker)
    frames = user.tab.stage.frames
    qtbot.keyClick(frames.slider, Qt.Key.Key_Home)
    for color in COLORS:
        assert (user.seen_at(3, 6), user.seen_at(13, 6), frames.playing) == (color, color, False)
        qtbot.keyClick(frames.slider, Qt.Key.Key_Right)
    assert frames.text.text() == "Frame 3 of 3, 40 ms"
    with qtbot.waitSignal(user.tab.noted) as note:
        user.tab.copy()
    assert "frame 3 only" in note.args[0]
    assert QGuiApplication.clipboard().image().pixelColor(15, 7).getRgb()[:3] == COLORS[2]
    QGuiApplication.clipboard().clear()
    user.open(photo)
    assert not frames.isVisible()


def test_a_project_keeps_the_frames_and_the_resolution(user, blinker, answer_dialog):
    user.open(blinker)
    finish(save_project(Project(picture=user.tab.state()), blinker.with_name("a.kmdesk")))
    study = finish(open_project(blinker.with_name("a.kmdesk"))).picture
    assert study.picture.animation == Animation((20, 30, 40), 2)
    user.tab.restore(study)
    user.settle()
    answer_dialog(blinker)
    user.tab.export()
    user.wait(lambda: not any(worker.busy for worker in user.tab.files.workers))
    with Image.open(blinker) as image:
        image.seek(2)
        assert (image.mode, image.convert("RGB").getpixel((0, 0))) == ("P", COLORS[2])
        assert image.info["dpi"] == pytest.approx((127, 127))
