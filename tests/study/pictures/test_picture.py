import json

import numpy as np
import pytest
from PIL import Image

import kmdesk
from kmdesk.engine.options import Effort
from kmdesk.images.files.write import Format, encode
from kmdesk.images.picture import Animation, Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import finish
from kmdesk.study.pictures.curve import CurvePoint, trace_curve
from kmdesk.study.pictures.steps import Step, quantize_in_steps
from kmdesk.study.pictures.study import PictureStudy, from_members, to_members

PIXELS = np.random.default_rng(0).integers(0, 256, (30, 40, 4), dtype=np.uint8)
OPAQUE = Picture(PIXELS | np.uint8([0, 0, 0, 255]))


def members():
    picture = Picture(PIXELS, "é.jpg", 1234, ("A warning.",))
    recipe = Recipe(9, 0.25, ((1, 2, 3, 255), (4, 5, 6, 7)), effort=Effort.PLAIN, seed=4)
    study = PictureStudy(picture, recipe, Format.GIF, finish(quantize(picture, recipe)))
    return study, finish(to_members(study))


def test_a_study_comes_back_whole():
    study, files = members()
    back = finish(from_members(files))
    assert (back.recipe, back.format) == (study.recipe, study.format)
    np.testing.assert_equal(vars(back.picture), vars(study.picture))
    np.testing.assert_equal(vars(back.quantized), vars(study.quantized))
    assert finish(from_members({})) is None


@pytest.mark.parametrize(
    "damage",
    [
        {"k": 0},
        {"locks": 3},
        {"result": {"palette": [[0] * 4], "shares": [1], "psnr": 1, "warnings": []}},
    ],
)
def test_damage_is_explained(damage):
    _, files = members()
    files["picture/about.json"] = json.dumps(json.loads(files["picture/about.json"]) | damage)
    with pytest.raises(kmdesk.InputError, match="picture is damaged"):
        finish(from_members(files))


@pytest.mark.parametrize("share", [None, -1, 1e300])
def test_an_impossible_share_is_damage(share):
    _, files = members()
    about = json.loads(files["picture/about.json"])
    about["result"]["shares"][0] = share
    with pytest.raises(kmdesk.InputError, match="picture is damaged"):
        finish(from_members(files | {"picture/about.json": json.dumps(about)}))


@pytest.mark.parametrize("effort", [Effort.PLAIN, Effort.NORMAL])
def test_watching_shows_the_search_and_changes_nothing(effort):
    news, recipe = [], Recipe(k=6, effort=effort)
    watched = finish(quantize_in_steps(OPAQUE, recipe, None), news.append)
    assert np.array_equal(watched.palette, finish(quantize(OPAQUE, recipe)).palette)
    census = next(item for item in news if hasattr(item, "histogram"))
    frames = [step.preview(OPAQUE, census)[1] for step in news if isinstance(step, Step)]
    counts = [len(frame.palette) for frame in frames]
    if effort is Effort.PLAIN:
        assert counts[:7] == [1, 2, 3, 4, 5, 6, 6]
    else:
        assert counts == sorted(counts, reverse=True) and counts[3] > counts[-1] == 6
    assert frames[-1].psnr == pytest.approx(watched.psnr, abs=0.3)


def curve(picture, recipe):
    news = []
    finish(trace_curve(picture, None, recipe, Format.PNG), news.append)
    return sorted((point for point in news if isinstance(point, CurvePoint)), key=lambda p: p.k)


def test_the_curve_gives_what_choosing_that_k_gives():
    locks = tuple((gray, gray, gray, 255) for gray in range(4))
    points = curve(OPAQUE, Recipe(locks=locks))
    assert (points[0].k, points[-1].k) == (4, 256)
    for point in points[::4]:
        quantized = finish(quantize(OPAQUE, Recipe(point.k, locks=locks)))
        size = len(finish(encode(OPAQUE, quantized, Format.PNG)).data)
        assert point == CurvePoint(point.k, quantized.psnr, size, estimated=False)


def test_a_large_pictures_curve_is_a_fair_estimate_and_ends_where_nothing_is_lost():
    grays = np.random.default_rng(0).integers(0, 2, (1200, 1200), dtype=np.uint8) * 255
    (point,) = curve(Picture(np.array(Image.fromarray(grays).convert("RGBA"))), Recipe())
    assert (point.k, point.psnr, point.estimated) == (2, np.inf, True)
    assert point.file_bytes == pytest.approx(1200 * 1200 / 8, rel=0.03)


def test_the_curve_of_a_long_animation_is_estimated_from_all_its_frames():
    pixels = np.full((20, 200, 200, 4), 255, np.uint8)
    pixels[10:, ..., 0] = 0
    picture = Picture(pixels.reshape(-1, 200, 4), animation=Animation((40,) * 20))
    (point,) = (
        news for news in trace_curve(picture, None, Recipe(), Format.GIF) if hasattr(news, "k")
    )
    assert (point.k, point.psnr, point.estimated) == (2, np.inf, True)
