import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kmdesk
from kmdesk.cli.main import run


@pytest.fixture(autouse=True)
def pixels(tmp_path, monkeypatch):
    """in.png: noise, with a clear corner and a half-clear row."""
    monkeypatch.chdir(tmp_path)
    pixels = np.random.default_rng(0).integers(90, 130, (40, 60, 4), np.uint8)
    pixels[..., 3], pixels[20, :, 3], pixels[:5, :5, 3] = 255, 128, 0
    Image.fromarray(pixels).save("in.png")
    return pixels


def segment(words):
    return run(["segment", *words.split()], None)


def read(path):
    with Image.open(path) as image:
        return np.array(image)


@pytest.mark.parametrize("k", [1, 255, 256, 700])
def test_label_picture_is_exact(k, pixels, capsys):
    assert segment(f"in.png -k {k} --compactness 40 -o out.png --json") == 0
    labels, report = read("out.png"), json.loads(capsys.readouterr().out)
    assert (report["k"], labels.max()) == (k, k)
    assert ((labels == 0) == (pixels[..., 3] == 0)).all()
    assert np.bincount(labels.ravel())[1:].tolist() == [r["pixels"] for r in report["regions"]]


def test_masks_and_cutouts_put_the_picture_together_again(pixels, capsys):
    words = "-o m/out.png --masks m --cutouts c/d --mean-colors flat.png --outlines lines.png"
    assert segment(f"in.png -k 5 {words} --json") == 0
    labels, whole, flat = read("m/out.png"), np.zeros_like(pixels), read("flat.png")
    for region in json.loads(capsys.readouterr().out)["regions"]:
        inside, (left, top, right, bottom) = labels == region["region"], region["box"]
        assert (read(region["mask"]) == 255 * inside).all()
        assert {f"#{color.tobytes().hex()}" for color in flat[inside][:, :3]} == {region["color"]}
        whole[top:bottom, left:right] += read(region["cutout"])
    assert (whole == pixels * (pixels[..., 3:] > 0)).all()
    changed = (read("lines.png") != pixels).any(axis=2)
    assert changed[:, :-1][labels[:, :-1] != labels[:, 1:]].all()
    assert changed.mean() < 0.5


def test_masks_of_an_earlier_run_are_kept_and_named(capsys):
    assert segment("in.png -k 3 --masks m") == segment("in.png -k 2 --masks m") == 0
    assert "also holds in-mask-003.png" in capsys.readouterr().err
    assert Path("m/in-mask-003.png").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("in.png -k 3 -o in.png", "overwrite the input"),
        ("in.png -k 3 -o a.png --outlines a.png", "overwrite another output"),
        ("in.png -k 3 -o a.jpg", "End its name in .png"),
        ("in.png -k 3 -o no/a.png", "folder does not exist"),
        ("in.png -k 3 --masks in.png", "is a file"),
        ("in.png -k 3 --masks in.png/m", "Cannot create the folder"),
        ("in.png -k 3000 --masks m", "only 2,375 visible pixels"),
        ("sample:iris -k 3", "not a picture"),
    ],
)
def test_refusal_writes_nothing(words, message, pixels, capsys):
    assert segment(words) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["in.png"]
    assert (read("in.png") == pixels).all()


def test_python_gives_the_commands_regions_counted_from_0(pixels):
    assert segment("in.png -k 7 --compactness 3 -o out.png") == 0
    regions = kmdesk.segment(Image.fromarray(pixels), np.int64(7), compactness=3)
    assert (regions.labels + 1 == read("out.png")).all()
    with pytest.raises(kmdesk.InputError, match="Give a Pillow image"):
        kmdesk.segment(pixels, 7)
