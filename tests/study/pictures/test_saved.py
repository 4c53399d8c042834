"""Pictures in projects that kmdesk saved earlier."""

from pathlib import Path

from kmdesk.images.picture import Animation
from kmdesk.jobs import finish
from kmdesk.study.project.file import open_project

FOLDER = Path(__file__).parents[1] / "project" / "fixtures"


def opened(name):
    return finish(open_project(FOLDER / f"version-1{name}.kmdesk")).picture


def test_an_animation_with_its_timing_and_resolution():
    study = opened("-animation")
    assert study.picture.animation == Animation((40, 80, 120), plays=2)
    assert (study.picture.dpi, study.picture.height) == ((144, 144), 1)
    assert study.picture.pixels[..., 0].tolist() == [[255, 0], [0, 255], [255, 255]]
    assert study.quantized.indices.tolist() == [[1, 0], [0, 1], [1, 1]]
