"""Pictures in projects that kmdesk saved earlier."""

import json
import zipfile
from pathlib import Path

import pytest

from kmdesk.images.picture import Animation
from kmdesk.images.recipe import Match, Recipe
from kmdesk.jobs import finish
from kmdesk.study.pictures.fit import reduce_picture
from kmdesk.study.project.file import Project, open_project, save_project

FOLDER = Path(__file__).parents[1] / "project" / "fixtures"


def opened(name):
    return finish(open_project(FOLDER / f"version-1{name}.kmdesk")).picture


def test_an_animation_with_its_timing_and_resolution():
    study = opened("-animation")
    assert study.picture.animation == Animation((40, 80, 120), plays=2)
    assert (study.picture.dpi, study.picture.height) == ((144, 144), 1)
    assert study.picture.pixels[..., 0].tolist() == [[255, 0], [0, 255], [255, 255]]
    assert study.quantized.indices.tolist() == [[1, 0], [0, 1], [1, 1]]


def test_a_match_a_quality_and_a_size():
    recipe = opened("-perceptual").recipe
    assert recipe == Recipe(256, "auto", match=Match.PERCEPTUAL, quality=90, max_bytes=5000)


@pytest.mark.parametrize("name", ["", "-picture"])
def test_a_picture_of_the_first_release_is_matched_in_srgb_and_gives_what_it_gave(name):
    study = opened(name)
    again = finish(reduce_picture(study.picture, study.recipe, study.format)).quantized
    assert study.recipe.match is Match.SRGB
    assert again.palette.tolist() == study.quantized.palette.tolist()
    assert again.indices.tolist() == study.quantized.indices.tolist()


@pytest.mark.parametrize(
    ("name", "version"), [("-picture", 1), ("-animation", 2), ("-perceptual", 2)]
)
def test_only_what_the_first_release_would_misread_is_saved_as_version_2(name, version, tmp_path):
    finish(save_project(Project(picture=opened(name)), tmp_path / "a.kmdesk"))
    with zipfile.ZipFile(tmp_path / "a.kmdesk") as project:
        assert json.loads(project.read("project.json"))["version"] == version
