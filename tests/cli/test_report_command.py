import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest

from kmdesk.cli.main import run
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.report.command import report_command
from kmdesk.study.report.files import workbook
from kmdesk.study.views.sample_scenes import iris_study

SCRIPT, FORMULA, HEBREW, MARKUP = "<script>alert(1)</script>", "=1+1", "מחיר", "<r><t>x</t></r>"
ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Path("odd.csv").open("w", encoding="utf-8", newline="") as stream:
        lines = [["id", SCRIPT, HEBREW, FORMULA]]
        for row in range(40):
            far = row % 2
            lines.append(
                [f"{row:03}", 50 * far + row / 7, 90 * far + row % 5, (FORMULA, MARKUP)[far]]
            )
        csv.writer(stream).writerows(lines)


@pytest.fixture
def ask(capsys):
    def call(*words):
        assert run([*words, "--json"], None) == 0, capsys.readouterr().err
        return json.loads(capsys.readouterr().out)

    return call


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


def test_page_loads_nothing_and_keeps_text_as_text(ask):
    found = ask("report", "odd.csv", "-k", "2", "--name", "1=</h3><img src=x>", "-o", "r.html")
    page = Page("r.html")
    assert page.tags.count("script") == 1
    assert not page.attributes & {"src", "href"}
    for text in (SCRIPT, HEBREW, FORMULA, "</h3><img src=x>", found["command"]):
        assert text in page.text


def test_stated_command_gives_the_same_page(ask):
    command = ask("report", "odd.csv", "--seed", "3", "-o", "r.html")["command"]
    first = Path("r.html").read_bytes()
    assert run(shlex.split(command)[1:], None) == 0
    assert Path("r.html").read_bytes() == first


def test_csv_is_that_of_cluster(ask):
    ask("report", "sample:customers", "-k", "3", "--method", "kmeans", "-o", "a.csv")
    ask("cluster", "sample:customers", "-k", "3", "--prepare", "auto", "-o", "b.csv")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()


def test_workbook_has_numbers_colors_and_no_formula(ask):
    found = ask("report", "odd.csv", "-k", "2", "--name", f"2={FORMULA}", "-o", "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames == ["Summary", "Rows", "Profiles"]
    cells = [cell for sheet in book for line in sheet for cell in line]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert found["command"] in [cell.value for cell in cells]
    header, first, second = list(book["Rows"])[:3]
    assert [cell.value for cell in header[:5]] == ["id", SCRIPT, HEBREW, FORMULA, "cluster"]
    assert [cell.value for cell in second[:5]] == ["001", pytest.approx(50 + 1 / 7), 91, MARKUP, 2]
    assert second[6].value == FORMULA
    assert (first[4].fill.fgColor.rgb, second[4].fill.fgColor.rgb) == ("FF1F7AC4", "FFE69F00")
    assert [f"{HEBREW} (mean)", 2, 92, 47, "yes"] in [
        [cell.value for cell in line] for line in book["Profiles"]
    ]


def test_rows_past_the_limit_of_a_sheet_are_announced_and_kept(monkeypatch, capsys):
    monkeypatch.setattr(workbook, "MOST_ROWS", 25)
    assert run(["report", "odd.csv", "-k", "2", "-o", "r.xlsx"], None) == 0
    assert "Excel's limit is 25" in capsys.readouterr().err.splitlines()[0]
    book = openpyxl.load_workbook("r.xlsx")
    assert (book["Rows"].max_row, book["Rows 2"].max_row) == (26, 16)


def test_pdf_needs_no_display():
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    variables = {k: v for k, v in os.environ.items() if k not in unset} | {"PYTHONPATH": str(ROOT)}
    words = [sys.executable, "-m", "kmdesk", "report", "odd.csv", "-k", "2", "-o", "r.pdf"]
    subprocess.run(words, check=True, env=variables, capture_output=True)
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")
    reader = shutil.which("pdftotext") or pytest.skip("needs pdftotext")
    text = subprocess.check_output([reader, "r.pdf", "-"], encoding="utf-8")
    assert SCRIPT in text
    assert "kmdesk report odd.csv -k 2 -o r.pdf" in text


def test_click_on_a_group_selects_it_in_every_section(ask, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("needs Chromium")
    ask("report", "odd.csv", "-k", "2", "-o", "r.html")
    click = "<script>document.querySelector('.heat td[data-cluster=\"1\"]').click()</script>"
    Path("r.html").write_text(Path("r.html").read_text("utf-8") + click, "utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    )
    words = [browser, *flags.split(), f"--user-data-dir={tmp_path}/profile"]
    words += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    shown = subprocess.check_output([*words, (tmp_path / "r.html").as_uri()], encoding="utf-8")
    parts = re.findall(r"<[a-z]+ [^<>]*data-cluster=\"\d\"[^<>]*>", shown)
    assert {part[1:].split()[0] for part in parts} >= {"tr", "td", "div", "path", "rect"}
    assert all(("chosen" if 'cluster="1"' in part else "faded") in part for part in parts)


def test_project_is_reported_as_saved_with_its_names(ask):
    saved = ask("report", "sample:iris", "-k", "4", "--name", "2=Mine", "--save", "p.kmdesk")
    assert saved["clusters"][1]["name"] == "Mine"
    assert ask("report", "p.kmdesk")["clusters"] == saved["clusters"]
    assert ask("report", "p.kmdesk", "-k", "2")["k"] == 2


def test_command_for_the_windows_study_gives_its_groups(ask, tmp_path):
    study = replace(finish(run_study(iris_study())), cluster_names=("", "Middle", ""))
    command = finish(report_command(study, None, tmp_path, Path("r.html")))
    found = ask(*command.arguments[1:])
    assert (found["sizes"], found["clusters"][1]["name"]) == ([50, 62, 38], "Middle")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("-o r.docx", "End its name in .html"),
        ("-o odd.csv", "would overwrite the input"),
        ("-o -", "cannot go to standard output"),
        ("-k 1", "x>=2"),
        ("-k 2 --name Loyal", "as in 2=Loyal"),
        ("-k 2 --name 3=Loyal", "the groups are 1 to 2"),
    ],
)
def test_bad_request_gets_a_message(line, said, capsys):
    assert run(["report", "odd.csv", *line.split()], None) == 2
    assert said in capsys.readouterr().err
