"""A folder of text files as a table."""

import pytest

from kmdesk.errors import InputError
from kmdesk.jobs import finish
from kmdesk.tables import limits
from kmdesk.tables.read import read_table
from kmdesk.tables.table import ReadOptions

FRENCH = "Où est le café près de la gare? Il était fermé cet été."
RUSSIAN = "Сегодня в городе хорошая погода, и мы идем гулять в парк."


@pytest.fixture
def read(tmp_path):
    def call(files, **options):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content)
        return finish(read_table(tmp_path, ReadOptions(**options)))

    return call


def test_each_file_is_a_row_in_its_own_encoding(read):
    names = ("cp1252", "utf-16", "utf-8", "utf-8-sig")
    files = {f"{name}.txt": FRENCH.encode(name) for name in names}
    table = read(files | {"z.TXT": RUSSIAN.encode("cp1251")})
    assert table.names == ("file", "text")
    assert table.column("text").cells() == [FRENCH] * 4 + [RUSSIAN]
    assert "encoding of 2 files was guessed" in table.report.warnings[0]


def test_subfolders_below_the_one_that_holds_all_are_groups(read):
    table = read({"all/b/deep/2": b"two", "all/a/1.md": b"one\r\nline", "all/top.txt": b" \n"})
    assert table.column("file").cells() == ["all/a/1.md", "all/b/deep/2", "all/top.txt"]
    assert table.column("folder").cells() == ["a", "b", ""]
    assert table.column("text").cells() == ["one\nline", "two", ""]
    assert table.column("text").gaps.tolist() == [False, False, True]


def test_other_files_are_named_and_hidden_ones_are_not(read):
    table = read({"a.txt": b"a", "b.pdf": b"b", "c.txt": bytes(range(256)), ".git/d": b"d"})
    assert table.column("file").cells() == ["a.txt"]
    assert table.report.warnings == (
        "Skipped 1 file of other kinds: 'b.pdf'.",
        "Skipped what cannot be read as text: 'c.txt'.",
    )


def test_a_link_back_to_the_folder_is_not_followed(read, tmp_path):
    try:
        (tmp_path / "again").symlink_to(tmp_path)
    except OSError:
        pytest.skip("links cannot be made here")
    assert read({"a.txt": b"a"}).n_rows == 1


@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [
        ({"a.csv": b"1"}, {}, "a folder with no text files"),
        ({"a.txt": bytes(range(256))}, {}, "none of its files"),
        ({"a.txt": FRENCH.encode("cp1252")}, {"encoding": "utf-8"}, "'a.txt'. It is not utf-8"),
        ({"a.txt": b"a"}, {"delimiter": ";"}, "takes only --encoding"),
        ({"a.txt": b"a" * 600, "b.txt": b"b" * 600}, {}, "MB of text, which is the limit"),
        (dict.fromkeys("abcd", b"a"), {}, "more than 3 rows"),
    ],
)
def test_what_cannot_be_read_says_why(read, files, options, cause, monkeypatch):
    monkeypatch.setattr(limits, "_MOST_TEXT", 1000)
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    with pytest.raises(InputError, match=cause):
        read(files, **options)
