"""What kmdesk 1.0.0 offered is still offered, through public names and the command alone.

Additions pass. In `released/`, `answers.json` and the `PROJECTS` come from running this file with
1.0.0 on the path (`PYTHONPATH=OLD_CHECKOUT python test_release_1.py`). Never make them with a
later version; edit an answer only where it was wrong.
"""

import csv
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from PIL import Image

import kmdesk
from kmdesk.__main__ import main

RELEASED = Path(__file__).with_name("released")
FUNCTIONS = ("choose_k", "cluster", "quantize", "silhouette", "steps")
COMMANDS = ("inspect", "cluster", "choose-k", "predict", "quantize")
# These must be there, but their wording, or how well a file is packed, may change.
FREE = {"warnings", "reason", "descriptions", "description", "left_out", "bytes_out"}

MIXED = "shops.csv -k 3 -c area -c sales -c kind --row-names shop"
PROJECTS = {
    "kmeans.kmdesk": f"{MIXED} --missing fill --weight visits --groups region",
    "kmedoids.kmdesk": f"{MIXED} --method kmedoids",
    "distances.kmdesk": "miles.csv -k 3 --distances",
}
PLAIN = "cluster shops.csv -k 4 -c area -c sales --effort plain"
LINES = (
    "inspect shops.csv",
    "inspect shops.csv --encoding utf-8 --delimiter , --decimal point --header-row 1 "
    "--footer-rows 2 --na hall --kind visits=category",
    "cluster shops.csv -k 3",
    *(f"cluster {line} -o rows.csv --centers centers.csv" for line in PROJECTS.values()),
    "cluster shops.csv -k 3 -c area -c sales --groups region --silhouette -o rows.csv "
    "--profiles profiles.csv --cross-table cross.csv --stability stability.csv "
    "--outliers far.csv --outlier-threshold 1",
    *(f"{PLAIN} --scale {scale}" for scale in ("none", "minmax", "robust")),
    *(f"{PLAIN} --init {init} --seed 3" for init in ("random", "partition", "farthest")),
    f"{PLAIN} --restarts 3 --exponent 1 --tol 0.01 --max-iter 2",
    "cluster shops.csv -k 2 -c area --start 90 --start 20 --csv-style semicolon --centers c.csv",
    "cluster kmeans.kmdesk -k 3 -c area -c sales --method kmedians",
    "choose-k shops.csv -c area -c sales --max-k 5 -o scores.csv",
    "predict kmeans.kmdesk new-shops.csv -o rows.csv",
    "predict kmedoids.kmdesk new-shops.csv -o rows.csv",
    "predict distances.kmdesk miles.csv -o rows.csv",
    "quantize stripes.png -k 4 -o small.png --save-palette palette.csv",
    "quantize stripes.png -k 4 --lock #ff0000 --dither 0.5 --out-dir small",
)

X = np.array([[i % 3 * 9 + i * 7 % 5, i % 3 * i % 3 * 8 + i * i % 7 / 2] for i in range(30)])
RESULT = "labels centers cost iterations converged medoids distances sizes start_costs warnings"
SNAPSHOT = "phase iteration centers labels cost start medoids chances renumbered"
ADVICE = "best confidence reason runner_up try_larger scores left_out warnings"
OPTIONS = (
    {},
    {"method": "kmedians"},
    {"weights": [1, 2, 3] * 10, "restarts": 2, "effort": "thorough"},
    {"init": [[0, 0], [1, 1], [2, 2]], "effort": "plain", "max_iter": 1},
    *({"metric": metric} for metric in ("cosine", "mahalanobis")),
    *({"method": "kmedoids", "metric": metric} for metric in ("manhattan", "chebyshev")),
    *({"method": "kmedoids", "medoid_search": search} for search in ("pam", "alternate", "random")),
)


def plain(value):
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def attributes(value, names):
    return {name: plain(getattr(value, name)) for name in names.split()}


def clustered(options):
    return attributes(kmdesk.cluster(X + 1, 3, **options), RESULT)


def stepped():
    steps = kmdesk.steps(X[:6], 2, effort="plain")
    return [attributes(step, f"{SNAPSHOT} swap") for step in steps]


def chosen():
    found = kmdesk.choose_k(X, range(1, 6))
    return attributes(found, ADVICE) | {
        "picks": attributes(found.picks, "elbow silhouette gap bic"),
        "score": attributes(found.scores[2], "k cost silhouette gap gap_se bic"),
    }


def quantized():
    with Image.open(RELEASED / "stripes.png") as stripes:
        result = kmdesk.quantize(stripes, 4)
    image, _, _ = result
    row = np.asarray(result.image)[0].tolist()
    return attributes(result, "palette psnr") | {"mode": image.mode, "row": row}


CALLS = {
    **{f"cluster {options}": lambda options=options: clustered(options) for options in OPTIONS},
    "steps": stepped,
    "silhouette": lambda: kmdesk.silhouette(X, np.arange(30) % 3).tolist(),
    "choose_k": chosen,
    "quantize": quantized,
}


def output_of(line):
    with (
        mock.patch.object(sys, "argv", ["kmdesk", *line.split()]),
        redirect_stdout(io.StringIO()) as output,
        pytest.raises(SystemExit) as ending,
    ):
        main()
    assert ending.value.code == 0, line
    return output.getvalue()


def columns_of(path, delimiter):
    def value(cell):
        number = cell.replace(",", ".")
        return float(number) if re.fullmatch(r"-?\d+\.\d+(e-?\d+)?|-?\d+", number) else cell

    rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter)
    return {name: [*map(value, cells)] for name, *cells in zip(*rows, strict=True)}


def answer_to(line):
    """The JSON of a command, and the columns of each CSV file that it writes."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
        report = json.loads(output_of(f"{line} --json"))
        made = [path for path in Path().glob("*.csv") if not (RELEASED / path).exists()]
        delimiter = ";" if "semicolon" in line else ","
        return {"json": report} | {path.name: columns_of(path, delimiter) for path in made}


def flags_of(command):
    """From the help: each flag's choices and default, where it shows them."""
    flags = {}
    for entry in re.split(r"\n  (?=-)", output_of(f"{command} --help"))[1:]:
        head = entry.split("  ")[0].splitlines()[0]
        choices = re.search(r"\[(\S+)\]", head)
        default = re.search(r"\[default:\s+([^\];]+)", entry)
        about = {"choices": dict.fromkeys(choices[1].split("|"))} if choices else {}
        about |= {"default": default[1]} if default else {}
        flags |= dict.fromkeys(re.findall(r"(?<!\S)--?[a-z][a-z-]*", head), about)
    return flags


def parameters_of(name):
    """Each parameter's kind, its place if that matters, and its default if it has one."""
    found = {}
    for place, each in enumerate(inspect.signature(getattr(kmdesk, name)).parameters.values()):
        about = {"place": place} if each.kind is each.POSITIONAL_OR_KEYWORD else {}
        if each.default is not each.empty:
            about["default"] = repr(each.default)
        found["**" if each.kind is each.VAR_KEYWORD else each.name] = about
    return found


def assert_holds(now, then, where="the answer"):
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{where} has lost {key}"
            if key not in FREE:
                assert_holds(now[key], value, f"{where} > {key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for place, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where} > {place}")
    else:
        near = pytest.approx(then, abs=1e-9, rel=1e-6) if isinstance(then, float) else then
        assert now == near, where


@pytest.fixture(scope="module")
def answers():
    return json.loads((RELEASED / "answers.json").read_text("utf-8"))


def test_names_are_where_they_were():
    assert {"InputError", *FUNCTIONS} <= set(kmdesk.__all__)
    api, snapshot = import_module("kmdesk.api"), import_module("kmdesk.engine.snapshot")
    assert all(getattr(api, name) is getattr(kmdesk, name) for name in FUNCTIONS)
    assert import_module("kmdesk.errors").InputError is kmdesk.InputError
    assert isinstance(kmdesk.cluster(X, 2), snapshot.Result)
    steps = list(kmdesk.steps(X, 3, method="kmedoids", init="random"))
    assert all(isinstance(step, snapshot.Snapshot) for step in steps)
    assert set(snapshot.Phase) >= {"seed", "assign", "move", "swap", "improve"}
    swap = next(step.swap for step in steps if step.swap)
    assert isinstance(swap, snapshot.Swap)
    assert all(hasattr(swap, name) for name in ("leaving", "entering", "cost", "accepted"))


def test_bad_input_is_still_a_value_error():
    with pytest.raises(ValueError, match="k is 31") as caught:
        kmdesk.cluster(X, 31)
    assert isinstance(caught.value, kmdesk.InputError)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_function_keeps_its_parameters_and_defaults(name, answers):
    now, then = parameters_of(name), answers[f"parameters of {name}"]
    assert_holds(now, then)
    assert all("default" in now[new] for new in now.keys() - then.keys() - {"**"})


@pytest.mark.parametrize("name", CALLS)
def test_call_keeps_its_answer(name, answers):
    assert_holds(CALLS[name](), answers[name])


@pytest.mark.parametrize("command", COMMANDS)
def test_command_keeps_its_flags_choices_and_defaults(command, answers):
    assert_holds(flags_of(command), answers[f"flags of {command}"])


@pytest.mark.parametrize("line", LINES)
def test_command_keeps_its_keys_columns_and_answer(line, answers):
    assert_holds(answer_to(line), answers[line])


def test_project_with_a_picture_opens_and_predicts(answers):
    """It is kmeans.kmdesk with stripes.png in four colors on the Image tab, saved by 1.0.0."""
    line = "predict kmeans.kmdesk new-shops.csv -o rows.csv"
    assert_holds(answer_to(line.replace("kmeans", "picture")), answers[line])


def record():
    with chdir(RELEASED):
        for name, line in PROJECTS.items():
            output_of(f"cluster {line} --save {name}")
    found = {f"parameters of {name}": parameters_of(name) for name in FUNCTIONS}
    found |= {f"flags of {command}": flags_of(command) for command in COMMANDS}
    found |= {name: call() for name, call in CALLS.items()}
    found |= {line: answer_to(line) for line in LINES}
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
    (RELEASED / "answers.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    record()
