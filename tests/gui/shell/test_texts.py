"""Free text in the whole window."""

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from kmdesk.study.clusters.insights import compare_with_groups
from kmdesk.study.views.point_card import point_card
from kmdesk.tables.prepare.words import vocabulary
from kmdesk.tables.sample_messages import messages


@pytest.fixture
def mail(tmp_path):
    for row, (text, topic) in enumerate(zip(*(c.cells() for c in messages().columns), strict=True)):
        (tmp_path / "mail" / topic).mkdir(parents=True, exist_ok=True)
        (tmp_path / "mail" / topic / f"{row}.txt").write_text(text)
    return tmp_path / "mail"


def test_sample_is_read_once_and_explained_by_its_words(user, monkeypatch):
    calls, axes = [], vocabulary.principal_axes
    monkeypatch.setattr(vocabulary, "principal_axes", lambda *all: calls.append(1) or axes(*all))
    user.choose("Samples", "Messages")
    user.run()
    texts = user.study.table.column("message").cells()
    hovered = point_card(user.study, user.window.clusters.stage.plot, None, 0, False)
    assert texts[0][:100] in " ".join(hovered.split())
    user.click("Explain the groups")
    page = user.window.results.page(0)
    user.wait(lambda: len(page.cards) == 4)
    assert sum("parcel" in card.name.text() for card in page.cards) == 1
    for view, card in zip(page.cards, user.window.results.explainer.report.cards, strict=True):
        assert texts[card.typical_rows[0]][:100] in view.body.accessibleName()
    assert len(calls) == 1


def test_dropped_folder_of_texts_is_compared_with_its_subfolders(user, mail):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(mail)])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, mime, *keys))
    user.settle()
    user.run()
    assert compare_with_groups(user.study).index > 0.95


def test_file_menu_opens_a_folder(user, mail, answer_dialog):
    answer_dialog(mail)
    user.choose("File", "Open Folder of Texts")
    assert user.study.table.names == ("file", "folder", "text")


def test_cancelled_reading_says_so_and_a_run_goes_on(user):
    document = user.window.document
    next(action for action in user.entries("Samples") if action.text() == "Messages").trigger()
    assert document.features is None
    assert document.cancel_work()
    user.wait(lambda: "cancelled" in document.problem)
    user.run()
    assert (user.study.k, document.problem) == (4, "")
