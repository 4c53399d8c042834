"""Pillow is the peer that plays our files. Ours are also read back, as it cannot blend."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageSequence

from kmdesk.errors import InputError
from kmdesk.images.files.read import decode_picture
from kmdesk.images.files.write import Format, encode
from kmdesk.images.picture import Animation, Picture
from kmdesk.images.recipe import Recipe
from kmdesk.images.steady import quantize_frames
from kmdesk.jobs import finish

RED, BLUE, CLEAR = [255, 0, 0, 255], [0, 0, 255, 255], [0, 0, 0, 0]


def animated(frames, durations=None, plays=0):
    timing = Animation(tuple(durations or [40] * len(frames)), plays)
    return Picture(np.vstack(frames).astype(np.uint8), animation=timing)


def written(picture, kind, recipe=None):
    return finish(encode(picture, finish(quantize_frames(picture, recipe or Recipe(256))), kind))


def read(data):
    return finish(decode_picture(io.BytesIO(data)))


def visible(pixels):
    return pixels * (pixels[..., 3:] > 0)


def played(data):
    frames, durations = [], []
    for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data))):
        frames.append(visible(np.asarray(frame.convert("RGBA"))))
        durations.append(frame.info["duration"])
    return np.array(frames), durations


def saved(frames, kind, **options):
    stream, images = io.BytesIO(), [Image.fromarray(np.array(f, np.uint8)) for f in frames]
    images[0].save(stream, kind, save_all=len(frames) > 1, append_images=images[1:], **options)
    return stream.getvalue()


def ball_on_a_ramp(count=6):
    y, x = np.mgrid[:48, :64]
    ramp = np.dstack([3 * x + y, 4 * y, 200 - 2 * x, np.full_like(x, 255)])
    frames = np.repeat(ramp[None], count, axis=0)
    for at, frame in enumerate(frames):
        frame[4:10, 8 * at : 8 * at + 6] = RED
    return frames


@pytest.mark.parametrize("kind", Format)
@pytest.mark.parametrize("seed", range(12))
def test_any_frames_come_back_whole_with_their_timing(kind, seed):
    random = np.random.default_rng(seed)
    colors = random.integers(0, 256, ((2, 4, 7, 16, 200, 256)[seed % 6], 4))
    colors[:, 3] = 255
    if seed % 2:
        colors[0] = CLEAR
    if seed % 3 == 0 and kind is not Format.GIF:
        colors[1, 3] = 100
    frames = [colors[random.integers(seed % 4 == 1, len(colors), (41, 37))]]
    for _ in range(7):
        frames.append(frames[-1].copy())
        for _ in range(random.integers(3)):  # Some frames repeat the last.
            (top, bottom), (left, right) = np.sort(random.integers(0, 42, (2, 2)))
            part = frames[-1][top:bottom, left:right]
            part[:] = colors[random.integers(0, random.choice([1, len(colors)]), part.shape[:2])]
    durations = (10 * random.integers(2, 300, 8)).tolist()
    data = written(animated(frames, durations, seed % 4), kind).data
    shown, timing = played(data)
    assert np.array_equal(shown, frames)
    assert timing == pytest.approx(durations)
    again = read(data)
    assert np.array_equal(visible(again.pixels), np.vstack(frames))
    assert again.animation == Animation(tuple(durations), seed % 4)


@pytest.mark.parametrize(("loop", "plays"), [({}, 1), ({"loop": 0}, 0), ({"loop": 2}, 3)])
def test_a_gif_counts_repeats_where_the_others_count_plays(loop, plays):
    picture = read(saved([[[RED]], [[BLUE]]], "GIF", duration=50, **loop))
    loops = {k: Image.open(io.BytesIO(written(picture, k).data)).info.get("loop") for k in Format}
    assert loops == {"gif": loop.get("loop"), "png": plays, "webp": plays}


@pytest.mark.parametrize("kind", Format)
def test_dithered_still_areas_do_not_flicker_and_cost_little(kind):
    frames = ball_on_a_ramp()
    data = written(animated(frames), kind, Recipe(8, dither=1.0)).data
    shown, _ = played(data)
    for one in range(len(frames)):
        for other in range(one):
            same = (frames[one] == frames[other]).all(axis=2)
            assert np.array_equal(shown[one][same], shown[other][same])
    assert len(np.unique(shown.reshape(-1, 4), axis=0)) <= 8
    first = written(Picture(frames[0].astype(np.uint8)), kind, Recipe(8, dither=1.0)).data
    assert len(data) < len(first) + 200 * len(frames)


def test_noise_too_faint_to_see_does_not_stir_the_dithering():
    frames = ball_on_a_ramp()
    frames[..., :3] += np.random.default_rng(0).integers(0, 2, frames[..., :3].shape)
    picture = animated(frames.clip(0, 255))
    entries = picture.by_frame(finish(quantize_frames(picture, Recipe(8, dither=1.0))).indices)
    assert (entries[:, 12:] == entries[0, 12:]).all()


def test_translucent_patches_are_blended_as_the_standard_says():
    glass = [0, 0, 255, 102]
    data = saved([[[RED, CLEAR]], [[glass, glass]]], "PNG", blend=1, duration=50)
    assert read(data).pixels[1].tolist() == [[153, 0, 102, 255], glass]


@pytest.mark.parametrize(("disposal", "left"), [(1, BLUE), (2, CLEAR), (3, RED)])
def test_each_way_to_dispose_of_a_gif_patch(disposal, left):
    def patch(at, width, pixels, how):
        control = struct.pack("<3sBHBx", b"!\xf9\x04", how, 5, 2)
        return control + struct.pack("<cHHHHx", b",", at, 0, width, 1) + b"\2\2" + pixels + b"\0"

    # Codes of three bits: reset, the entries, stop. The first frame has no clear entry.
    table = bytes([*RED[:3], *BLUE[:3], *[9] * 6])
    data = b"GIF89a\2\0\1\0\x81\0\0" + table + patch(0, 2, b"\x04\x0a", 4)
    data += patch(0, 1, b"\x4c\x01", disposal << 2 | 1) + patch(1, 1, b"\x4c\x01", 5) + b";"
    assert read(data).pixels.tolist() == [[RED, RED], [BLUE, RED], [left, BLUE]]


def test_the_still_picture_of_an_apng_is_no_frame():
    picture = read(saved([[[CLEAR]], [[RED]], [[BLUE]]], "PNG", default_image=True, duration=50))
    assert picture.pixels.tolist() == [[RED], [BLUE]]
    assert "left out" in picture.warnings[0]


def test_gif_rounds_thirtieths_of_a_second_without_drift_and_says_so():
    picture = animated(ball_on_a_ramp(), [100 / 3] * 6)
    as_gif = written(picture, Format.GIF)
    assert played(as_gif.data)[1] == [30, 40, 30, 30, 40, 30]
    assert "timing is rounded" in as_gif.warnings[0]
    assert played(written(picture, Format.PNG).data)[1] == pytest.approx([100 / 3] * 6)


@pytest.mark.parametrize("kind", Format)
@pytest.mark.parametrize("share", [0.55, 0.9])
def test_an_animation_that_is_cut_short_is_refused(kind, share):
    data = saved(np.random.default_rng(0).integers(200, 256, (4, 30, 30, 3)), kind.name)
    with pytest.raises(InputError, match="cut short"):
        read(data[: int(len(data) * share)])


@pytest.mark.parametrize("kind", Format)
def test_the_pixel_limit_counts_all_frames_before_any_is_decoded(kind):
    data = bytearray(written(animated(ball_on_a_ramp()), kind).data)
    if kind is Format.GIF:
        data[6:10] = struct.pack("<HH", 5000, 5000)
    elif kind is Format.PNG:
        data[16:24] = struct.pack(">II", 5000, 5000)
        data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    else:
        data[24:30] = (4999).to_bytes(3, "little") * 2
    with pytest.raises(InputError, match="6 frames of 5,000 × 5,000 pixels, and the limit is 120"):
        read(bytes(data))


@pytest.mark.parametrize("source", ["PNG", "JPEG", "TIFF", "BMP"])
@pytest.mark.parametrize("kind", [Format.PNG, Format.WEBP])
def test_the_resolution_is_kept(source, kind):
    stream = io.BytesIO()
    Image.new("RGB", (3, 2), "red").save(stream, source, dpi=(300, 144))
    data = written(read(stream.getvalue()), kind).data
    image = Image.open(io.BytesIO(data))
    stated = image.info.get("dpi") or (image.getexif()[282], image.getexif()[283])
    assert list(map(float, stated)) == pytest.approx([300, 144], abs=0.02)
    assert read(data).dpi == pytest.approx((300, 144), abs=0.02)
    assert image.convert("RGB").getpixel((2, 1)) == pytest.approx((255, 0, 0), abs=2)


def test_the_resolution_turns_with_the_picture_and_none_is_made_up():
    exif, pixels = Image.Exif(), [[[RED[:3]] * 2]]
    exif[ExifTags.Base.Orientation] = 6
    assert read(saved(pixels, "JPEG", exif=exif, dpi=(300, 150))).dpi == (150, 300)
    assert read(saved(pixels, "JPEG", exif=exif)).dpi is None
    assert read(saved(pixels, "TIFF")).dpi is None
    assert "300 DPI" in written(read(saved(pixels, "TIFF", dpi=(300, 300))), Format.GIF).warnings[0]
