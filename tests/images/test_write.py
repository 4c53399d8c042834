import io
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from kmdesk import InputError
from kmdesk.images import png
from kmdesk.images.files.write import Format, encode, size_text
from kmdesk.images.picture import Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import finish


def saved(pixels, kind, file_bytes=None, **recipe):
    picture = Picture(pixels, file_bytes=file_bytes)
    encoded = finish(encode(picture, finish(quantize(picture, Recipe(**recipe))), kind))
    return encoded, np.asarray(Image.open(io.BytesIO(encoded.data)).convert("RGBA"))


def noise(alphas):
    random = np.random.default_rng(0)
    pixels = random.integers(0, 256, (33, 21, 4), dtype=np.uint8)
    pixels[..., 3] = random.choice(alphas, (33, 21))
    return pixels


@given(
    k=st.sampled_from([1, 2, 3, 4, 5, 16, 17, 256]),
    shape=st.tuples(st.integers(1, 20), st.integers(1, 20)),
    kind=st.integers(0, 4),
)
def test_a_png_holds_its_indices_and_palette_at_the_least_depth(k, shape, kind):
    random = np.random.default_rng(k)
    indices = random.integers(k, size=shape, dtype=np.uint8)
    palette = random.integers(0, 256, (k, 4), dtype=np.uint8)
    palette[k // 2 :, 3] = 255
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(png, "_hopeful_filters", lambda rows: [kind])
        patch.setattr(png, "_BAND_BYTES", 30)
        data = finish(png.encode_png(indices, palette))
    image = Image.open(io.BytesIO(data))
    assert data[24] == {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 16: 4, 17: 8, 256: 8}[k]
    assert image.getpalette() == palette[:, :3].ravel().tolist()
    assert np.array_equal(image, indices)
    assert np.array_equal(image.convert("RGBA"), palette[indices])


def test_a_filter_is_used_where_it_helps():
    walk = np.random.default_rng(0).integers(0, 2, (200, 200)).cumsum().astype(np.uint8)
    gray = np.arange(256, dtype=np.uint8)[:, None] | np.uint8([0, 0, 0, 255])
    # Each step holds one bit, so 5,000 bytes is the floor.
    assert len(finish(png.encode_png(walk.reshape(200, 200), gray))) < 7500


@pytest.mark.parametrize("kind", Format)
@pytest.mark.parametrize("alphas", [(255,), (0, 255), (0, 60, 200, 255)])
@pytest.mark.parametrize("k", [2, 7, 256])
def test_the_file_holds_what_the_figures_describe(kind, alphas, k):
    pixels = noise(alphas)
    encoded, decoded = saved(pixels, kind, k=k)
    assert np.array_equal(decoded, encoded.quantized.palette[encoded.quantized.indices])
    assert len(np.unique(decoded.reshape(-1, 4), axis=0)) == encoded.quantized.colors_used <= k
    for alpha in (0, 255):
        assert (decoded[pixels[..., 3] == alpha, 3] == alpha).all()


def test_gif_warns_that_soft_edges_turn_hard():
    pixels = np.uint8([[[9, 9, 9, alpha] for alpha in (0, 60, 200, 255)]])
    encoded, decoded = saved(pixels, Format.GIF, k=4)
    assert decoded[0, :, 3].tolist() == [0, 0, 255, 255]
    assert "partial transparency" in encoded.warnings[0]
    assert encoded.quantized.psnr < 30


def test_a_larger_output_is_warned_of():
    assert "larger" in saved(noise([255]), Format.PNG, file_bytes=50)[0].warnings[0]
    assert not saved(noise([255]), Format.PNG, file_bytes=5000)[0].warnings


def test_webp_refuses_what_it_cannot_hold():
    with pytest.raises(InputError, match="16,383 pixels a side"):
        saved(np.full((1, 16384, 4), 255, dtype=np.uint8), Format.WEBP)


def test_a_million_pixels_in_100_colors_take_7_bits_each_and_the_palette():
    pixels = np.full((1024, 1024, 4), 255, dtype=np.uint8)
    pixels[..., 0] = np.arange(1024) % 100
    assert finish(quantize(Picture(pixels), Recipe(k=100))).indexed_bytes == 917_504 + 300


def test_sizes_are_rounded_to_three_digits():
    sizes = (999, 1234, 99_960, 999_600, 12_345_678)
    assert list(map(size_text, sizes)) == ["999 B", "1.23 kB", "100 kB", "1.00 MB", "12.3 MB"]


def test_a_file_with_several_filters_holds_its_indices():
    random = np.random.default_rng(0)
    # Above, each row is the one before plus 1; below, rows are noise in a few scattered values.
    ramp = random.integers(0, 256, 600) + np.arange(240)[:, None]
    noise = random.choice(random.permutation(256)[:16], (240, 600))
    indices = np.vstack([ramp, noise, noise[::-1, ::-1]]).astype(np.uint8)
    data = finish(png.encode_png(indices, np.full((256, 4), 255, np.uint8)))
    assert np.array_equal(Image.open(io.BytesIO(data)), indices)
    rows = zlib.decompress(data[data.index(b"IDAT") + 4 : -16])
    assert len(set(rows[::601])) > 1
