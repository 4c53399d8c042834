import json
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from importlib import import_module
from pathlib import Path

import pytest

import kmdesk
from kmdesk.cli.main import COMMANDS, run
from kmdesk.sample_names import PHOTO, TABLE_NAMES

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
GUIDES = sorted(DOCS.glob("guides/*.md"))
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FIGURE = r"(\d+(?:[.,]\d+)*)"
PROGRAM = r"(?:python3? -m )?kmdesk(?= |$)"
BOOTSTRAP = rf"python packaging/bootstrap.py(?= ({'|'.join(COMMANDS)}) )"
# These install or build, from a checkout. tests/packaging and check_install.py try them.
SETUP = r"python (packaging/|-m (pip|venv) )|build/|dist/"


def blocks(text):
    """The language and text of each fenced block, in order."""
    found = re.findall(r"^( *)```(\w*)\n(.*?)^\1```", text, re.M | re.S)
    return [(language, textwrap.dedent(text)) for _, language, text in found]


def examples():
    """The blocks of a guide, or under a heading. They may build on each other, and no others."""
    for guide in GUIDES:
        yield pytest.param(blocks(guide.read_text("utf-8")), id=f"guides/{guide.name}")
    for page in PAGES:
        for section in re.split(r"^##+ ", page.read_text("utf-8"), flags=re.M):
            if found := blocks(section):
                yield pytest.param(found, id=f"{page.name}: {section.splitlines()[0]}")


def lines_of(text):
    lines = (line.removeprefix("$ ") for line in text.replace("\\\n", " ").splitlines())
    return [re.sub(f"^{BOOTSTRAP}", "kmdesk", line) for line in lines if line.strip()]


def type_in(line, capture):
    """A plain command runs in this process, which is quicker; any other line in a shell."""
    start = re.match(PROGRAM, line)
    if start and not re.search(r"[|<>&;$*`]", line):
        words = shlex.split(line[start.end() :], comments=True)
        # In place of the window, which tests/gui opens.
        assert run(words, lambda file: 0) == 0, (line, capture.readouterr().err)
        files = [word for word in words if re.fullmatch(r"[\w/-]+\.[a-z]+", word)]
        assert all(Path(file).exists() for file in files), line
    elif not re.match(SETUP, line):
        if sys.platform == "win32":
            pytest.skip("the line is for a POSIX shell")
        bash = shutil.which("bash") or pytest.skip("needs bash")
        script = f'kmdesk() {{ "$0" -m kmdesk "$@"; }}; python() {{ "$0" "$@"; }}; {line}'
        subprocess.run([bash, "-eo", "pipefail", "-c", script, sys.executable], check=True)


def is_printed(shown, printed):
    """Spacing does not count, and a figure may be 2% off, as a file's size is on other systems."""
    parts = re.split(FIGURE, " ".join(shown.split()))
    pattern = FIGURE.join(map(re.escape, parts[::2]))
    return any(
        figures(found.groups()) == pytest.approx(figures(parts[1::2]), rel=0.02)
        for found in re.finditer(rf"(?<!\S){pattern}", " ".join(printed.split()))
    )


def figures(texts):
    return [float(text.replace(",", "")) for text in texts]


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("section", list(examples()))
def test_example_runs_as_typed_in_an_empty_folder(section, empty_folder, capfdbinary):
    for language, text in section:
        if language == "console":  # What the blocks before it printed, less the parts at "…".
            printed = b" ".join(capfdbinary.readouterr()).decode(errors="replace")
            for shown in text.split("…"):
                assert not shown.strip() or is_printed(shown, printed), (shown, printed)
            continue
        if language == "python":
            exec(text, {})
            continue
        for line in lines_of(text):
            if language in ("sh", "bash") or re.match(PROGRAM, line):
                type_in(line, capfdbinary)


def test_quoted_output_must_have_the_words_and_nearly_the_figures():
    assert is_printed("16 colors,\n 1,000 kB", "a.png: 16 colors, 1,010 kB")
    assert not is_printed("6 colors", "16 colors")
    assert not is_printed("4 clear groups", "4 loose groups")


def test_example_that_needs_a_file_of_the_readers_fails(empty_folder, capfdbinary):
    with pytest.raises(AssertionError, match="no such file"):
        type_in("kmdesk inspect iris.csv", capfdbinary)
    with pytest.raises(subprocess.CalledProcessError):
        type_in("kmdesk inspect iris.csv | true", capfdbinary)
    type_in("kmdesk --version > version.txt", capfdbinary)
    assert Path("version.txt").read_text().startswith("kmdesk ")


def test_every_command_has_an_example_and_every_sample_is_listed():
    page = (DOCS / "commands.md").read_text("utf-8")
    assert set(re.findall(r"^kmdesk (\S+)", page, re.M)) >= set(COMMANDS)
    assert all(f"`{name}`" in page for name in (*TABLE_NAMES, PHOTO))


def options_of(name):
    command = import_module(f"kmdesk.cli.{name.replace('-', '_')}").command
    words = (word for each in command.params for word in (*each.opts, *each.secondary_opts))
    return {word for word in words if word.startswith("-")}


def options_in(page):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", (DOCS / page).read_text("utf-8")))


def test_every_documented_option_exists():
    real = {"--help", "--version", "-m"}.union(*map(options_of, COMMANDS))
    assert options_in("commands.md") | options_in("formats.md") <= real


@pytest.mark.parametrize("name", COMMANDS)
def test_every_json_key_is_documented(name, empty_folder, capfdbinary):
    words = {
        "cluster": "sample:iris -k 3 --silhouette --groups species --profiles p.csv "
        "--cross-table c.csv --stability s.csv --outliers o.csv",
        "choose-k": "sample:iris --max-k 3",
        "report": "sample:iris",
        "inspect": "sample:iris",
        "predict": "iris.kmdesk sample:iris",
        "quantize": "sample:photo -k 2 -o small.png",
        "segment": "sample:photo -k 2 --masks parts --cutouts parts",
    }[name]
    assert run(["cluster", "sample:iris", "-k", "3", "--save", "iris.kmdesk"], None) == 0
    capfdbinary.readouterr()
    assert run([name, *words.split(), "--json"], None) == 0
    keys = set()
    answer = json.loads(capfdbinary.readouterr().out)
    if "uses" in answer:
        answer["uses"] = None  # Its keys are the table's own columns.
    json.loads(json.dumps(answer), object_hook=keys.update)
    sections = re.split(r"^## ", (DOCS / "commands.md").read_text("utf-8"), flags=re.M)
    (section,) = [each for each in sections if each.startswith(name)]
    assert keys <= set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", section))))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_documented(name):
    assert options_of(name) <= options_in("commands.md")


def test_every_public_name_is_documented():
    page = (DOCS / "commands.md").read_text("utf-8")
    assert set(kmdesk.__all__) <= set(re.findall(r"`(?:kmdesk\.)?(\w+)[(`]", page))


def anchors_in(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES + GUIDES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_in(target), link


def test_readme_leads_to_every_page_and_every_picture_is_shown():
    readme = PAGES[0].read_text("utf-8")
    assert all(f"({page.relative_to(ROOT).as_posix()}" in readme for page in PAGES[1:] + GUIDES)
    manual = "".join(page.read_text("utf-8") for page in PAGES + GUIDES)
    assert all(f"images/{picture.name})" in manual for picture in (DOCS / "images").iterdir())
