import json
import re
import shlex
import shutil
import textwrap
from importlib import import_module
from itertools import takewhile
from pathlib import Path

import pytest
from PIL import Image

from kmdesk.cli.main import COMMANDS, run
from kmdesk.resources import IRIS

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
SHELLS, PROGRAM = ("sh", "bash", "console", ""), r"(?:\$ )?(?:python3? -m |\S*/)?kmdesk(?= |$)"


def blocks(page):
    """The language and text of each fenced block, in order."""
    found = re.findall(r"^( *)```(\w*)\n(.*?)^\1```", page.read_text("utf-8"), re.M | re.S)
    return [(language, textwrap.dedent(text)) for _, language, text in found]


def commands(text):
    """The arguments of each line that runs kmdesk, up to any pipe or redirection."""
    for line in text.replace("\\\n", " ").splitlines():
        if start := re.match(PROGRAM, line):
            words = shlex.split(line[start.end() :], comments=True)
            yield list(takewhile(lambda word: word not in ("|", ">", "&&"), words))


@pytest.fixture
def example_files(tmp_path, monkeypatch, capfdbinary):
    monkeypatch.chdir(tmp_path)
    shutil.copy(IRIS, "iris.csv")
    for name, size in (("photo.jpg", (48, 32)), ("logo.png", (20, 20))):
        bands = [Image.linear_gradient("L").rotate(turn).resize(size) for turn in (0, 90, 180)]
        Image.merge("RGB", bands).save(name)
    assert run(["cluster", "iris.csv", "-k", "3", "--save", "iris.kmdesk"], None) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_runs_and_writes_what_it_names(page, example_files, capfdbinary):
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        for words in commands(text) if language in SHELLS else ():
            # In place of the window, which tests/gui opens.
            assert run(words, lambda file: 0) == 0, (words, capfdbinary.readouterr().err)
            files = [word for word in words if re.fullmatch(r"[\w/-]+\.[a-z]+", word)]
            assert all(Path(file).exists() for file in files), words


def test_every_command_has_an_example():
    shown = [words for _, text in blocks(DOCS / "commands.md") for words in commands(text)]
    assert {words[0] for words in shown if words} >= set(COMMANDS)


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
def test_every_json_key_is_documented(name, example_files, capfdbinary):
    words = {
        "cluster": "iris.csv -k 3 --silhouette --groups species --profiles p.csv "
        "--cross-table c.csv --stability s.csv --outliers o.csv",
        "choose-k": "iris.csv --max-k 3",
        "inspect": "iris.csv",
        "predict": "iris.kmdesk iris.csv",
        "quantize": "logo.png -k 2 -o small.png",
    }[name]
    capfdbinary.readouterr()
    assert run([name, *words.split(), "--json"], None) == 0
    keys = set()
    json.loads(capfdbinary.readouterr().out, object_hook=lambda each: keys.update(each))
    sections = re.split(r"^## ", (DOCS / "commands.md").read_text("utf-8"), flags=re.M)
    (section,) = [each for each in sections if each.startswith(name)]
    assert keys <= set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", section))))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_documented(name):
    assert options_of(name) <= options_in("commands.md")
