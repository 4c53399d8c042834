import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFilter
from scipy.ndimage import uniform_filter

import kmdesk
from kmdesk.errors import InputError
from kmdesk.images.colors import as_colors, colors_at, points_of
from kmdesk.images.find import find_palette
from kmdesk.images.histogram import take_census
from kmdesk.images.look import dither as dithering
from kmdesk.images.look.patchwork import joined, patchwork_of
from kmdesk.images.look.quality import quality_of
from kmdesk.images.look.refine import prepared
from kmdesk.images.look.space import seen, seen_colors, unseen
from kmdesk.images.picture import Picture
from kmdesk.images.png import encode_png
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import AUTO, Match, Recipe
from kmdesk.images.sample import draw_sample
from kmdesk.jobs import finish
from kmdesk.study.pictures.steps import Step, quantize_in_steps

BY_LOOK = Recipe(dither=AUTO, match=Match.PERCEPTUAL)
BLACK, WHITE = (0, 0, 0, 255), (255, 255, 255, 255)


def noise(seed=0, shape=(20, 20), alphas=(255,)):
    random = np.random.default_rng(seed)
    pixels = random.integers(0, 256, (*shape, 4), dtype=np.uint8)
    pixels[..., 3] = random.choice(alphas, shape)
    return pixels


def gradient(height=120, width=300):
    down, across = np.mgrid[0 : 1 : height * 1j, 0 : 1 : width * 1j]
    channels = [30 + 90 * across, 60 + 110 * down, 150 + 60 * across, 255 + 0 * down]
    return np.dstack(channels).astype(np.uint8)


def reduced(pixels, k=None, match="perceptual", **options):
    result = kmdesk.quantize(Image.fromarray(pixels), k, match=match, **options)
    return np.asarray(result.image.convert("RGBA"))


def blurred_error(before, after):
    misses = before[..., :3].astype(float) - after[..., :3]
    return np.sqrt(np.square(uniform_filter(misses, (6, 6, 1))).mean())


def colors_in(pixels):
    return set(as_colors(pixels.reshape(-1, 4)))


@pytest.fixture(scope="module")
def photo():
    return finish(draw_sample()).pixels[::4, ::4].copy()


def test_every_color_comes_back_from_the_space():
    colors = noise(shape=(100, 100)).reshape(-1, 4)
    colors[:2] = BLACK, WHITE
    assert np.array_equal(colors_at(unseen(seen(points_of(colors)))), colors)


def test_the_quick_way_into_the_space_agrees_with_the_formula():
    colors = noise(alphas=range(256)).reshape(-1, 4)
    assert seen_colors(colors) == pytest.approx(seen(points_of(colors)), abs=0.05)


@given(
    seed=st.integers(0, 999),
    k=st.integers(3, 256),
    shape=st.tuples(st.integers(1, 40), st.integers(1, 40)),
    match=st.sampled_from(["perceptual", "srgb"]),
    dither=st.sampled_from(["auto", 0, 1]),
    effort=st.sampled_from(["plain", "normal"]),
    alphas=st.sampled_from([(255,), (0, 255), (0, 1, 128, 254, 255), (90, 200), range(256)]),
)
def test_any_picture_keeps_its_promises(seed, k, shape, match, dither, effort, alphas):
    pixels = noise(seed, shape, alphas)
    image, palette, _ = kmdesk.quantize(
        Image.fromarray(pixels), k, match=match, dither=dither, effort=effort, lock="#123456"
    )
    after = np.asarray(image.convert("RGBA"))
    assert len(palette) <= k
    assert [0x12, 0x34, 0x56] in palette[:, :3].tolist()
    for alpha in (0, 255):
        assert (after[pixels[..., 3] == alpha, 3] == alpha).all()


@given(colors=st.integers(1, 256), options=st.sampled_from([{}, {"quality": 100}, {"dither": 1}]))
def test_at_most_k_colors_come_back_unchanged(colors, options):
    palette = noise(colors, (16, 16), (1, 77, 255)).reshape(-1, 4)[:colors]
    pixels = palette[np.arange(600) % colors].reshape(20, 30, 4)
    assert np.array_equal(reduced(pixels, max(colors, 2), **options), pixels)


def test_without_dithering_each_pixel_takes_the_entry_that_looks_nearest():
    pixels = noise()
    after = reduced(pixels, 40, dither=0)
    points, entries = seen(points_of(pixels.reshape(-1, 4))), seen(points_of(after.reshape(-1, 4)))
    gaps = np.linalg.norm(points[:, None] - entries, axis=2)
    assert gaps.diagonal() == pytest.approx(gaps.min(axis=1), abs=0.1)


@pytest.mark.parametrize("match", ["perceptual", "srgb"])
def test_auto_dithering_hides_the_bands_of_a_gradient(match):
    pixels = gradient()
    banded = blurred_error(pixels, reduced(pixels, 16, "srgb"))
    assert blurred_error(pixels, reduced(pixels, 16, match, dither="auto")) < 0.7 * banded


def test_fitting_the_palette_to_its_dithering_helps():
    pixels = gradient()
    unfitted = blurred_error(pixels, reduced(pixels, 8, effort="plain"))
    assert blurred_error(pixels, reduced(pixels, 8)) < 0.8 * unfitted


def test_flat_areas_stay_flat_even_with_no_entry_of_their_own():
    pixels = gradient()
    boxes = [np.s_[10:50, left : left + 20] for left in range(10, 280, 30)]
    for box, color in zip(boxes, noise(shape=(9,)), strict=True):
        pixels[box] = color
    after = reduced(pixels, 6)
    assert [len(colors_in(after[box])) for box in boxes] == [1] * 9


def test_paper_that_fades_into_a_shadow_stays_flat_and_exact():
    pixels = gradient()
    pixels[:60, :, :3] = np.minimum(250, 250 + 2 * (45 - np.arange(60)))[:, None, None]
    assert colors_in(reduced(pixels, 12)[:46]) == {(250, 250, 250, 255)}


def test_paper_stays_exact_where_its_shadow_covers_more_than_it_does():
    pixels = noise(shape=(80, 100))
    pixels[:24, :, :3] = 200
    pixels[24:60, :, :3] = 199 - np.arange(36)[:, None, None] // 12
    assert colors_in(reduced(pixels, 48)[:24]) == {(200, 200, 200, 255)}


def test_pixels_of_a_locked_color_are_never_dithered():
    pixels = noise(shape=(40, 40))
    pixels[::5] = (120, 130, 140, 255)
    assert colors_in(reduced(pixels, 32, lock="#78828c")[::5]) == {(120, 130, 140, 255)}


def test_a_small_vivid_detail_keeps_its_color():
    pixels = gradient(200, 300)
    pixels[50:56, 50:56] = (230, 20, 30, 255)
    assert reduced(pixels, 16)[52, 52].tolist() == [230, 20, 30, 255]


def test_a_soft_edge_has_no_speckles():
    pixels = gradient(60, 100)
    shape = Image.new("L", (100, 60))
    ImageDraw.Draw(shape).rectangle((50, 0, 100, 60), fill=255)
    pixels[..., :3], pixels[:, 70:] = pixels[0, 0, :3], noise(shape=(60, 30))
    pixels[..., 3] = shape.filter(ImageFilter.BoxBlur(2))
    edge = reduced(pixels, 12)[:, 45:52]
    assert (edge == edge[0]).all()
    assert (np.diff(edge[0, :, 3].astype(int)) >= 0).all()


def test_a_mix_of_black_and_white_gives_off_about_the_light_of_its_gray():
    pixels = np.full((64, 64, 4), (188, 188, 188, 255), np.uint8)  # half the light of white
    recipe = replace(BY_LOOK, palette=(BLACK, WHITE), dither=1.0)
    assert finish(quantize(Picture(pixels), recipe)).indices.mean() == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("dither", [AUTO, 1.0])
def test_a_mix_of_pure_colors_gives_a_gray_no_tint(dither):
    corners = tuple((r, g, b, 255) for r in (0, 255) for g in (0, 255) for b in (0, 255))
    pixels = np.full((64, 64, 4), 255, np.uint8)
    pixels[..., :3] = np.random.default_rng(0).integers(186, 191, (64, 64, 1))
    result = finish(quantize(Picture(pixels), replace(BY_LOOK, palette=corners, dither=dither)))
    light = result.shares @ result.palette[:, :3] / 255
    assert light == pytest.approx([0.5] * 3, abs=0.1)


def test_a_straight_edge_between_colors_does_not_fray():
    pixels = gradient()
    pixels[:, :20], pixels[:, 21:40] = (255, 180, 0, 255), WHITE
    pixels[:, 20] = (255, 218, 128, 255)
    recipe = replace(BY_LOOK, palette=((255, 180, 0, 255), WHITE, (70, 110, 180, 255)))
    assert len(set(finish(quantize(Picture(pixels), recipe)).indices[:, 20])) == 1


def test_the_height_of_the_bands_changes_nothing(photo, monkeypatch):
    whole = reduced(photo, 16)
    monkeypatch.setattr(dithering, "_BETWEEN_NEWS", 7 * photo.shape[1])
    assert np.array_equal(reduced(photo, 16), whole)


def test_finding_and_mapping_apart_give_the_same_picture(photo):
    histogram = finish(take_census(photo)).histogram
    palette, _ = finish(find_palette(histogram, joined([patchwork_of(photo)]), BY_LOOK))
    apart = finish(quantize(Picture(photo), replace(BY_LOOK, palette=as_colors(palette))))
    assert np.array_equal(apart.palette[apart.indices], reduced(photo, 16))


def test_the_steps_show_colors_of_the_picture():
    pixels, news = gradient(), []
    finish(quantize_in_steps(Picture(pixels), BY_LOOK, None), news.append)
    steps = [each for each in news if isinstance(each, Step)]
    assert len(steps) > 3
    for step in steps:
        assert (colors_at(step.centers) >= pixels.min(axis=(0, 1)) - 2).all()
        assert (colors_at(step.centers)[:, :3] <= pixels.max(axis=(0, 1))[:3] + 2).all()


@pytest.mark.parametrize(
    ("asked", "meant"),
    [
        ({}, (256, AUTO, Match.PERCEPTUAL)),
        ({"k": 8}, (8, 0, Match.SRGB)),
        ({"k": 8, "dither": AUTO}, (8, AUTO, Match.SRGB)),
        ({"k": 8, "quality": 50}, (8, AUTO, Match.PERCEPTUAL)),
        ({"dither": 0.0}, (256, 0, Match.PERCEPTUAL)),
        ({"match": Match.SRGB}, (256, 0, Match.SRGB)),
    ],
)
def test_what_is_left_unsaid_follows_from_the_rest(asked, meant):
    recipe = Recipe.asked(**asked)
    assert (recipe.k, recipe.dither, recipe.match) == meant


def test_the_call_tells_no_dithering_from_none_given(photo):
    assert np.array_equal(reduced(photo, match=None), reduced(photo, 256, dither="auto"))
    assert not np.array_equal(reduced(photo, 16), reduced(photo, 16, dither=0.0))


def test_a_quality_takes_the_fewest_colors_that_reach_it(photo):
    band, counts = finish(prepared(patchwork_of(photo), AUTO)), []
    for quality in (0, 30, 50, 70):
        palette = finish(quantize(Picture(photo), Recipe.asked(quality=quality))).palette
        counts.append(len(palette))
        assert quality_of(band, palette) >= quality
        if quality:
            fewer = finish(quantize(Picture(photo), replace(BY_LOOK, k=len(palette) - 1)))
            assert quality_of(band, fewer.palette) < quality
    assert 2 == counts[0] < counts[1] < counts[2] < counts[3]


def test_a_quality_out_of_reach_gives_k_colors_and_says_so(photo):
    result = finish(quantize(Picture(photo), Recipe.asked(8, quality=95)))
    assert len(result.palette) == 8
    assert "8 colors reach a quality of only" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"quality": 101}, "0 to 100"),
        ({"quality": float("nan")}, "0 to 100"),
        ({"quality": "high"}, "0 to 100"),
        ({"dither": "yes"}, "or auto"),
        ({"match": "oklab"}, "perceptual"),
    ],
)
def test_a_bad_option_is_explained(options, cause):
    with pytest.raises(InputError, match=cause):
        kmdesk.quantize(Image.fromarray(noise()), **options)


@pytest.mark.parametrize("k", [2, 16, 256])
def test_a_quickly_packed_png_holds_its_indices(photo, k):
    result = finish(quantize(Picture(photo), replace(BY_LOOK, k=k)))
    data = finish(encode_png(result.indices, result.palette, quick=True))
    assert np.array_equal(Image.open(io.BytesIO(data)), result.indices)
