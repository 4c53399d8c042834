import sys
import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QImage
from PySide6.QtWidgets import QApplication

from kmdesk.gui.image_tab import files
from kmdesk.images.files.write import size_text

CONTROL = Qt.KeyboardModifier.ControlModifier


def drop(window, path):
    mime, place = QMimeData(), QPointF(window.rect().center())
    mime.setUrls([QUrl.fromLocalFile(path)])
    rest = Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    try:
        entering = QDragEnterEvent(place, *rest)
    except TypeError:  # An older Qt takes only whole pixels, which a newer one warns of.
        entering = QDragEnterEvent(place.toPoint(), *rest)
    QApplication.sendEvent(window, entering)
    QApplication.sendEvent(window, QDropEvent(place, *rest))


@pytest.mark.parametrize(("downs", "kind"), [(0, "PNG"), (1, "GIF"), (2, "WEBP")])
def test_the_figures_describe_the_exported_file(user, qtbot, photo, answer_dialog, downs, kind):
    user.open(photo)
    for _ in range(downs):
        qtbot.keyClick(user.tab.sidebar.format, Qt.Key.Key_Down)
    user.settle()
    answer_dialog(out := photo.with_name(f"out.{kind.lower()}"))
    user.press("Export the picture")
    user.wait(out.exists)
    with Image.open(out) as saved, Image.open(photo) as original:
        assert saved.format == kind
        error = np.square(np.asarray(original, float) - np.asarray(saved.convert("RGB"))).mean()
        colors = len(original.getcolors(96 * 64))
    assert user.tab.sidebar.figures.file_size.text() == size_text(out.stat().st_size)
    assert user.figures == {
        "Input file": size_text(photo.stat().st_size),
        "Colors": f"{colors:,} → 16",
        "Bits a pixel": "24 → 4",
        "Raw pixels": "18.4 kB",  # 96 * 64 * 3
        "Indices + palette": "3.12 kB",  # 96 * 64 / 2 + 16 * 3
        "PSNR": f"{10 * np.log10(255**2 / error):.2f} dB",
    }


def test_a_pasted_picture_is_quantized_and_copied_back(window, window_user, qtbot, logo):
    original = QImage(logo)
    QGuiApplication.clipboard().setImage(original)
    qtbot.keyClick(window, Qt.Key.Key_V, CONTROL)
    window_user.settle()
    assert window_user.names == ["clear", "#0000ff80", "#ff0000"]
    assert (window_user.figures["Input file"], window_user.figures["PSNR"]) == ("none", "lossless")
    QGuiApplication.clipboard().clear()
    qtbot.keyClick(window, Qt.Key.Key_C, CONTROL)
    window_user.wait(lambda: window.status.remark == "Copied the picture")
    assert QGuiApplication.clipboard().image().convertToFormat(original.format()) == original
    QGuiApplication.clipboard().clear()


def test_a_dropped_picture_opens_and_a_dropped_palette_is_used(window, window_user, photo):
    window.show_clusters()
    drop(window, photo)
    window_user.settle()
    assert (window.tab.name, len(window_user.names)) == ("photo.png", 16)
    (palette := photo.with_name("two.gpl")).write_text("GIMP Palette\n0 0 0\n255 128 0\n")
    drop(window, palette)
    window_user.wait(lambda: window_user.names == ["#000000", "#ff8000"])


def test_pasting_and_reading_a_palette_happen_in_workers_that_touch_no_image(
    window, window_user, logo, monkeypatch
):
    threads = {}

    def watch(name):
        real = getattr(files, name)

        def call(*arguments, **options):
            threads[name] = threading.current_thread() is threading.main_thread()
            assert name == "_rgba_of" or not any(isinstance(each, QImage) for each in arguments)
            return real(*arguments, **options)

        monkeypatch.setattr(files, name, call)

    for name in ("_rgba_of", "_pasted", "palette_from"):
        watch(name)
    (mime := QMimeData()).setImageData(QImage(logo))
    window.show_image().paste(mime)
    window_user.settle()
    window.image_tab.copy()
    (palette := logo.with_name("two.hex")).write_text("000000\nff8000\n")
    window.open(palette)
    window_user.wait(lambda: not any(worker.busy for worker in window.image_tab.files.workers))
    QGuiApplication.clipboard().clear()
    assert threads == {
        "_rgba_of": True,
        "_pasted": False,
        "palette_from": False,
    }


def test_the_empty_tab_offers_the_sample(user):
    assert not user.tab.sidebar.isVisible()
    user.press("Try the sample")
    user.settle()
    assert len(user.names) == 16


@pytest.mark.parametrize(("keep", "cause"), [(0, "is empty"), (900, "cut short")])
def test_a_bad_file_is_explained_and_the_work_stays(user, photo, gate, keep, cause):
    user.open(photo)
    markup = "&amp;" if sys.platform == "win32" else "<b>"  # Windows allows no < in a name.
    (bad := photo.with_name(f"{markup}bad.png")).write_bytes(photo.read_bytes()[:keep])
    gate.clear()
    user.enter(user.settings.k, 5)
    user.tab.open(bad)
    user.wait(lambda: user.tab.banner.text)
    gate.set()
    user.settle()
    assert cause in user.tab.banner.text and bad.name in user.tab.banner.text
    assert (user.tab.name, len(user.names)) == ("photo.png", 5)
    user.enter(user.settings.k, 6)
    assert not user.tab.banner.isVisible()


@pytest.mark.parametrize(
    ("name", "cause"), [("gone/out.png", "folder does not exist"), ("out.jpg", "end its name in")]
)
def test_a_failed_export_is_explained(user, photo, answer_dialog, name, cause):
    user.open(photo)
    answer_dialog(photo.parent / name)
    user.press("Export the picture")
    user.wait(lambda: cause in user.tab.banner.text)
    assert list(photo.parent.iterdir()) == [photo]


def test_a_larger_output_is_warned_of_with_a_remedy(user, photo):
    with Image.open(photo) as image:
        image.resize((384, 256)).save(jpeg := photo.with_suffix(".jpg"), quality=50)
    user.open(jpeg)
    user.enter(user.settings.dither, 100)
    user.settle()
    assert "larger than the input" in user.tab.banner.text
    assert "larger" in user.tab.sidebar.figures.saving.text()
    user.press("No dithering")
    assert user.settings.dither.text() == "Off"


def test_the_remedy_offered_for_a_larger_output_make_it_smaller(user, photo):
    with Image.open(photo) as image:
        image.resize((384, 256)).save(jpeg := photo.with_suffix(".jpg"), quality=80)
    user.open(jpeg)
    user.enter(user.settings.k, 256)
    user.settle()
    user.click(user.tab.banner.button)
    user.settle()
    assert len(user.tab.document.encoded.data) < jpeg.stat().st_size
    assert not user.tab.banner.isVisible()


def test_a_second_export_waits_for_the_first(user, photo, answer_dialog):
    user.open(photo)
    for name in ("first.webp", "second.gif", "third.png"):
        answer_dialog(photo.parent / name)
        user.tab.export()
    user.wait(lambda: not any(worker.busy for worker in user.tab.files.workers))
    names = sorted(path.name for path in photo.parent.iterdir())
    assert names == ["first.webp", "photo.png", "second.gif", "third.png"]
