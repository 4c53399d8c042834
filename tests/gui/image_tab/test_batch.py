import threading
import time

from kmdesk.cli.main import run
from kmdesk.jobs import Progress
from kmdesk.study.pictures import batch
from tests.gui.image_tab.test_picture_files import drop


def test_a_dropped_folder_gives_the_files_of_the_command(window, window_user, photo, logo):
    folder = photo.with_name("shots")
    (folder / "deep").mkdir(parents=True)
    photo.rename(folder / "deep" / "photo.png")
    logo.rename(folder / "logo.png")
    (folder / "bad.png").write_text("no picture")
    line = f"quantize {folder} -k 16 --match perceptual --out-dir {folder}-by-command"
    assert run(line.split(), None) == 2
    drop(window, folder)
    dialog = window.image_tab.files.batch_dialog
    window_user.click(dialog.start)
    window_user.wait(lambda: not dialog.worker.busy)
    assert dialog.outcome.text().startswith("Wrote 2 pictures")
    assert "bad.png: it is not a picture" in dialog.log.toPlainText()
    for name in ("deep/photo.png", "logo.png"):
        by_command = folder.with_name("shots-by-command") / name
        assert (folder / "reduced" / name).read_bytes() == by_command.read_bytes()


def test_stopping_keeps_what_is_written_and_writes_no_more(user, photo, logo, monkeypatch):
    reached = threading.Event()
    real = batch.reduce_picture

    def held(picture, *arguments):
        while picture.name == "logo.png":
            reached.set()
            time.sleep(0.002)
            yield Progress("Held")
        return (yield from real(picture, *arguments))

    monkeypatch.setattr(batch, "reduce_picture", held)
    user.press("Many pictures…")
    dialog = user.tab.files.batch_dialog
    assert not dialog.start.isEnabled()
    dialog.take([photo, logo])
    user.click(dialog.start)
    user.wait(lambda: reached.is_set() and dialog.outcome.text().endswith("logo.png, 2 of 2"))
    user.click(dialog.stop)
    user.wait(lambda: dialog.worker.at_rest)
    assert dialog.outcome.text().startswith("Stopped. Wrote 1 picture,")
    assert [path.name for path in photo.with_name("reduced").iterdir()] == ["photo.png"]
