import re
import shlex
import shutil
from importlib import import_module, resources
from pathlib import Path

import pytest
from PIL import Image

from kmdesk.cli.main import COMMANDS, run

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S)


def test_every_example_runs_and_writes_what_it_names(tmp_path, monkeypatch, capfdbinary):
    monkeypatch.chdir(tmp_path)
    shutil.copy(resources.files("kmdesk.resources") / "iris.csv", "iris.csv")
    for name, size in (("photo.jpg", (48, 32)), ("logo.png", (20, 20))):
        bands = [Image.linear_gradient("L").rotate(turn).resize(size) for turn in (0, 90, 180)]
        Image.merge("RGB", bands).save(name)
    lines = [shlex.split(line) for line in "".join(blocks("commands.md", "sh")).splitlines()]
    assert {words[1] for words in lines} == set(COMMANDS)
    for words in lines:
        assert run(words[1:], None) == 0, (words, capfdbinary.readouterr().err)
        assert all(Path(word).exists() for word in words if re.fullmatch(r"\w+\.[a-z]+", word))
    for code in blocks("commands.md", "python") + blocks("formats.md", "python"):
        exec(code, {})


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_documented(name):
    command = import_module(f"kmdesk.cli.{name.replace('-', '_')}").command
    options = {word for each in command.params for word in each.opts if word.startswith("-")}
    documented = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", (DOCS / "commands.md").read_text("utf-8"))
    assert options <= set(documented)
