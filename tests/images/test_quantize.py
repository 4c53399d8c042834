import io
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import kmdesk
from kmdesk.images.colors import points_of
from kmdesk.images.histogram import merged, take_census
from kmdesk.images.sample import draw_sample
from kmdesk.jobs import finish


def rgba(image):
    return np.asarray(image.convert("RGBA"))


def noise(seed=0, size=48, alphas=(255,)):
    random = np.random.default_rng(seed)
    pixels = random.integers(0, 256, (size, size, 4), dtype=np.uint8)
    pixels[..., 3] = random.choice(alphas, (size, size))
    return pixels


def over(pixels, background):
    cover = pixels[..., 3:] / 255
    return pixels[..., :3] * cover + background * (1 - cover)


def squared_errors(a, b):
    """Summed over channels, and averaged over a black and a white background."""
    return sum(np.square(over(a, back) - over(b, back)).sum(axis=-1) for back in (0, 255)) / 2


@given(
    seed=st.integers(0, 999),
    k=st.integers(2, 256),
    dither=st.sampled_from([0, 0.5, 1]),
    effort=st.sampled_from(["plain", "normal"]),
    alphas=st.sampled_from([(255,), (0, 255), (0, 1, 128, 254, 255), (90, 200), range(256)]),
)
def test_any_picture_keeps_its_promises(seed, k, dither, effort, alphas):
    pixels = noise(seed, 20, alphas)
    image, palette, psnr = kmdesk.quantize(Image.fromarray(pixels), k, dither=dither, effort=effort)
    after = rgba(image)
    assert image.mode == "P"
    assert len(palette) <= k
    assert np.array_equal(palette[np.asarray(image)], after[..., : palette.shape[1]])
    for alpha in (0, 255):
        assert (after[pixels[..., 3] == alpha, 3] == alpha).all()
    error = squared_errors(pixels, after).mean() / 3
    assert psnr == (pytest.approx(10 * math.log10(255**2 / error)) if error else math.inf)


@given(seed=st.integers(0, 999), k=st.integers(2, 256), spread=st.sampled_from([1, 8]))
def test_each_pixel_takes_the_nearest_entry_it_may(seed, k, spread):
    pixels = noise(seed, 30, (0, 40, 250, 255, 255))
    pixels[..., :3] //= spread
    result = kmdesk.quantize(Image.fromarray(pixels), k)
    errors = squared_errors(pixels[:, :, None], result.palette)
    errors[(pixels[..., 3:] == 255) & (result.palette[:, 3] < 255)] = np.inf
    assert squared_errors(pixels, rgba(result.image)) == pytest.approx(errors.min(axis=2))


@given(colors=st.integers(1, 256), spare=st.integers(0, 3), dither=st.sampled_from([0, 1]))
def test_at_most_k_colors_come_back_unchanged(colors, spare, dither):
    palette = noise(colors, 16, (1, 77, 255)).reshape(-1, 4)[:colors]
    palette[0, 3] = 0
    pixels = palette[np.random.default_rng(0).integers(colors, size=(30, 31))]
    k = min(max(colors + spare, 2), 256)
    result = kmdesk.quantize(Image.fromarray(pixels), k, dither=dither)
    assert np.array_equal(rgba(result.image), pixels)
    assert result.psnr == math.inf


def test_two_groups_get_their_weighted_means():
    image = Image.fromarray(np.array([[10, 10, 10, 30, 200, 220]], dtype=np.uint8))
    assert kmdesk.quantize(image, 2).palette.tolist() == [[15] * 3, [210] * 3]


def test_an_even_ramp_is_cut_evenly():
    ramp = Image.fromarray(np.arange(255, dtype=np.uint8)[None])
    grays = kmdesk.quantize(ramp, 5).palette[:, 0].tolist()
    assert grays == pytest.approx([25, 76, 127, 178, 229], abs=2)


def test_a_flat_fill_keeps_its_exact_color_beside_its_soft_edge():
    # The means would be 252 and 2.
    grays = np.array([[255] * 90 + [225] * 10 + [20] * 10 + [0] * 90], dtype=np.uint8)
    assert kmdesk.quantize(Image.fromarray(grays), 2).palette.tolist() == [[0] * 3, [255] * 3]


@pytest.mark.parametrize("k", [100, 200, 255])
def test_no_entry_is_wasted_when_colors_barely_outnumber_k(k):
    result = kmdesk.quantize(Image.linear_gradient("L"), k)
    assert len(np.unique(result.image)) == len(np.unique(result.palette, axis=0)) == k


def test_hidden_colors_take_no_entries():
    pixels = noise(alphas=(0,))
    pixels[:3] = np.array([[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 128]])[:, None]
    result = kmdesk.quantize(Image.fromarray(pixels), 4)
    assert np.array_equal(rgba(result.image)[:3], pixels[:3])
    assert result.psnr == math.inf


def test_distance_between_points_is_the_error_on_black_and_white():
    a, b = noise(size=8, alphas=range(256)).reshape(2, -1, 4)
    assert np.square(points_of(a) - points_of(b)).sum(axis=1) == pytest.approx(squared_errors(a, b))


def test_a_soft_edge_keeps_its_color_and_its_steps():
    pixels = np.zeros((4, 256, 4), dtype=np.uint8)
    pixels[..., 0], pixels[..., 3] = 200, np.arange(256)
    after = rgba(kmdesk.quantize(Image.fromarray(pixels), 16).image).astype(int)
    # Even steps would be 17 apart, and miss by 17 / sqrt(12) in the root mean square.
    assert np.sqrt(np.square(after[..., 3] - pixels[..., 3]).mean()) < 1.05 * 17 / 12**0.5
    assert np.abs(after[after[..., 3] > 0, :3] - (200, 0, 0)).max() <= 6


@pytest.mark.parametrize("effort", ["plain", "normal"])
def test_a_lock_saves_the_samples_small_boat_at_the_lessons_8_colors(effort):
    sample = Image.fromarray(finish(draw_sample()).pixels)
    boat, green = (436, 503), (0x14, 0xE0, 0xB4)
    assert sample.getpixel(boat)[:3] == green
    assert kmdesk.quantize(sample, 8, effort=effort).image.convert("RGB").getpixel(boat)[1] < 160
    locked = kmdesk.quantize(sample, 8, lock=["#14E0B4"], effort=effort)
    assert locked.image.convert("RGB").getpixel(boat) == green
    assert len(locked.palette) == 8


def test_the_other_colors_are_chosen_around_a_lock():
    image = Image.fromarray(np.array([[0, 10, 100, 110, 240, 250]], dtype=np.uint8))
    assert kmdesk.quantize(image, 3, lock="#000").palette[:, 0].tolist() == [0, 105, 245]
    both = kmdesk.quantize(image, 2, lock=[(1, 2, 3), "#fefdfc", "#010203"])
    assert both.palette.tolist() == [[1, 2, 3], [254, 253, 252]]


@pytest.mark.parametrize("gray", [32, 100, 200])
def test_dithering_keeps_the_mean_tone(gray):
    flat, lock = Image.new("L", (64, 64), gray), ["#000000", "#ffffff"]
    means = [
        rgba(kmdesk.quantize(flat, 2, dither=d, lock=lock).image)[..., 0].mean() for d in (0, 1)
    ]
    assert means == [255 * (gray > 127), pytest.approx(gray, abs=2)]


def test_dithering_passes_seven_sixteenths_of_the_error_along_a_row():
    # 100 -> 0; 100 + 43.75 -> 255; 100 - 48.67 -> 0; 100 + 22.46 -> 0; 100 + 53.58 -> 255
    row, lock = Image.new("L", (5, 1), 100), ["#000000", "#ffffff"]
    assert np.asarray(kmdesk.quantize(row, 2, dither=1, lock=lock).image).tolist() == [
        [0, 1, 0, 0, 1]
    ]
    assert not np.asarray(kmdesk.quantize(row, 2, dither=0.4, lock=lock).image).any()


def test_results_repeat_on_any_number_of_threads(monkeypatch):
    image, results = Image.fromarray(noise(size=640)), []
    for threads in ("1", "3"):
        monkeypatch.setenv("KMDESK_THREADS", threads)
        results.append(rgba(kmdesk.quantize(image, 20, seed=5).image))
    assert np.array_equal(*results)


def test_the_census_counts_as_numpy_does():
    pixels = noise(size=300)  # More colors than the first table holds.
    pixels[::2] = pixels[1::2] // 64 | np.uint8([0, 0, 0, 255])
    pixels = np.vstack([pixels, noise(1, 300)])
    whole = finish(take_census(pixels)).histogram
    halves = merged(*(finish(take_census(half)).histogram for half in np.split(pixels, 2)))
    colors, counts = np.unique(pixels.view(np.uint32), return_counts=True)
    for histogram in (whole, halves):
        order = np.argsort(histogram.colors)
        assert np.array_equal(histogram.colors[order], colors)
        assert np.array_equal(histogram.counts[order], counts)
    bins = whole.bins(500)
    assert len(bins.points) == pytest.approx(500, abs=5)
    assert bins.weights @ bins.points[:, :3] == pytest.approx(pixels[..., :3].sum(axis=(0, 1)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 1}, "2 to 256"),
        ({"k": 257}, "2 to 256"),
        ({"k": 2.5}, "whole number"),
        ({"dither": 2}, "dither"),
        ({"dither": math.nan}, "dither"),
        ({"lock": ["red-ish"]}, "not a color"),
        ({"lock": [(0, 0, 256)]}, "not a color"),
        ({"lock": ["#000", "#111", "#222"]}, "3 colors are locked"),
        ({"lock": ["#000", "#111"]}, "transparent"),
        ({"effort": "huge"}, "effort"),
        ({"seed": -1}, "seed"),
        ({"image": "photo.png"}, "Pillow image"),
        ({"image": Image.new("RGB", (0, 3))}, "no pixels"),
    ],
)
def test_bad_arguments_are_explained(options, cause):
    with pytest.raises(kmdesk.InputError, match=cause):
        kmdesk.quantize(**{"image": Image.fromarray(noise(alphas=(0, 255))), "k": 2, **options})


def test_an_image_that_was_cut_short_is_explained():
    stream = io.BytesIO()
    Image.fromarray(noise()).save(stream, "PNG")
    with pytest.raises(kmdesk.InputError, match="cannot be decoded"):
        kmdesk.quantize(Image.open(io.BytesIO(stream.getvalue()[:2000])), 4)


@pytest.mark.parametrize("k", [16, 64, 256])
def test_no_photo_is_worse_than_libimagequants(shared_data, k):
    imagequant = pytest.importorskip("imagequant")
    for path in sorted((shared_data / "photos").glob("*.png")):
        with Image.open(path) as photo:
            indices, palette = imagequant.quantize_raw_rgba_bytes(
                rgba(photo).tobytes(), *photo.size, dithering_level=0, max_colors=k
            )
            theirs = Image.frombytes("P", photo.size, indices)
            theirs.putpalette(palette, "RGBA")
            errors = [
                np.square(rgba(result) - rgba(photo).astype(int)).mean()
                for result in (kmdesk.quantize(photo, k).image, theirs)
            ]
        assert errors[0] < errors[1]


def test_translucent_entries_of_a_black_shadow_are_black():
    shadow = np.zeros((1, 256, 4), np.uint8)
    shadow[..., 3] = np.arange(256)
    result = rgba(kmdesk.quantize(Image.fromarray(shadow), 16).image)
    opaque = result[..., 3] == 255
    assert not result[~opaque, :3].any()
    # Pixels made opaque no longer show the background, so their entry takes its share of gray.
    gray_shown = 127.5 * (1 - shadow[opaque, 3].mean() / 255)
    assert np.abs(result[opaque, :3] - gray_shown).max() <= 0.5
