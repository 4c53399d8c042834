import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps

from kmdesk import InputError
from kmdesk.images.files.convert import given_picture, picture_of
from kmdesk.images.files.read import read_picture
from kmdesk.jobs import finish

NOISE = np.random.default_rng(0).integers(0, 256, (40, 60, 3), dtype=np.uint8)


def read(path):
    return finish(read_picture(path))


def png(width, height, depth, color_type, data, **chunks):
    header = struct.pack(">IIBBBBB", width, height, depth, color_type, 0, 0, 0)
    parts = {"IHDR": header, **chunks, "IDAT": zlib.compress(data), "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body))
        + name.encode()
        + body
        + struct.pack(">I", zlib.crc32(name.encode() + body))
        for name, body in parts.items()
    )


@pytest.mark.parametrize(
    "mode",
    [
        "L",
        "LA",
        "La",
        "P",
        "PA",
        "RGB",
        "RGBA",
        "RGBa",
        "RGBX",
        "CMYK",
        "YCbCr",
        "HSV",
        "LAB",
        "I",
        "F",
    ],
)
def test_every_mode_keeps_its_gray(mode):
    start = Image.new("LA" if mode == "La" else "RGB", (3, 2), "#666666")
    pixels = finish(picture_of(start.convert(mode))).pixels
    assert pixels.astype(int) == pytest.approx(
        np.broadcast_to([102, 102, 102, 255], (2, 3, 4)), abs=1
    )


@pytest.mark.parametrize("suffix", ["png", "jpg", "webp", "gif", "bmp", "tif", "avif", "heic"])
def test_every_format_opens(tmp_path, suffix):
    if suffix == "heic":
        pytest.importorskip("pillow_heif").register_heif_opener()
    path = tmp_path / f"a.{suffix}"
    Image.new("RGB", (32, 16), (200, 40, 90)).save(path)
    picture = read(path)
    assert (picture.width, picture.height, picture.warnings) == (32, 16, ())
    assert picture.file_bytes == path.stat().st_size
    assert picture.pixels[8, 8].tolist() == pytest.approx([200, 40, 90, 255], abs=4)


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp", "avif"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_applied_once(tmp_path, suffix, orientation):
    exif, path = Image.Exif(), tmp_path / f"a.{suffix}"
    exif[0x0112] = orientation
    Image.fromarray(NOISE).save(path, exif=exif)
    with Image.open(io.BytesIO(path.read_bytes())) as image:
        upright = np.asarray(ImageOps.exif_transpose(image))
    assert upright.shape[:2] == ((60, 40) if orientation > 4 else (40, 60))
    assert np.array_equal(read(path).pixels[..., :3], upright)


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
def test_16_bits_are_scaled(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    Image.fromarray(np.array([[0, 257, 25700, 65535]], dtype=np.uint16)).save(path)
    assert read(path).pixels[0, :, 0].tolist() == [0, 1, 100, 255]


def test_numbers_without_a_range_are_scaled_or_stretched():
    fractions = finish(picture_of(Image.fromarray(np.float32([[0, 0.2, 1, np.nan]]))))
    assert fractions.pixels[0, :, 0].tolist() == [0, 51, 255, 0]
    signed = finish(picture_of(Image.fromarray(np.int32([[-100, 0, 400]]))))
    assert signed.pixels[0, :, 0].tolist() == [0, 51, 255]
    assert "stretched" in signed.warnings[0]


@pytest.mark.parametrize(
    ("depth", "color_type", "row", "key"),
    [
        (1, 0, b"\x80", b"\0\1"),
        (2, 0, b"\x90", b"\0\2"),
        (4, 0, b"\x71", b"\0\7"),
        (8, 0, b"\7\x77", b"\0\7"),
        (16, 0, b"\7\1\7\2", b"\7\1"),
        (8, 2, b"\1\2\3\1\2\4", b"\0\1\0\2\0\3"),
        (16, 2, b"\1\1\2\2\3\3\1\1\2\2\3\4", b"\1\1\2\2\3\3"),
    ],
)
def test_only_the_transparent_key_is_transparent(tmp_path, depth, color_type, row, key):
    path = tmp_path / "a.png"
    path.write_bytes(png(2, 1, depth, color_type, b"\0" + row, tRNS=key))
    assert read(path).pixels[0, :, 3].tolist() == [0, 255]


def test_an_srgb_profile_changes_no_pixel_and_a_damaged_one_warns(tmp_path):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for profile, warnings in ((srgb, 0), (b"nonsense", 1)):
        Image.fromarray(NOISE).save(tmp_path / "a.png", icc_profile=profile)
        picture = read(tmp_path / "a.png")
        assert np.array_equal(picture.pixels[..., :3], NOISE)
        assert len(picture.warnings) == warnings


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_a_profile_is_applied_and_alpha_is_kept(mode):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"@@@@").replace(b"bXYZ", b"rXYZ").replace(b"@@@@", b"bXYZ")
    image = Image.new("RGBA", (2, 2), (255, 0, 0, 77))
    image = image.quantize(2) if mode == "P" else image.convert(mode)
    image.info["icc_profile"] = swapped
    expected = [0, 0, 255, 255 if mode == "RGB" else 77]
    assert finish(picture_of(image)).pixels[0, 0].tolist() == pytest.approx(expected, abs=1)


def test_only_the_first_page_is_used_and_that_is_said(tmp_path):
    first, second = (Image.new("RGB", (16, 16), color) for color in ("red", "blue"))
    first.save(tmp_path / "a.tif", save_all=True, append_images=[second])
    picture = read(tmp_path / "a.tif")
    assert picture.pixels.tolist() == [[[255, 0, 0, 255]] * 16] * 16
    assert "only the first" in picture.warnings[0]


@pytest.mark.parametrize("suffix", ["png", "jpg", "webp", "gif", "bmp", "tif", "avif"])
@pytest.mark.parametrize("share", [0.01, 0.6])
def test_a_truncated_file_is_refused(tmp_path, suffix, share):
    path = tmp_path / f"a.{suffix}"
    Image.fromarray(NOISE).save(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=f"a.{suffix}: it is cut short"):
        read(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"name,age\nAda,36\n" * 9, "not a picture"),
        (b'<?xml version="1.0"?><svg/>', "Export it as PNG"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "Export it as PNG"),
        (png(11_000, 11_000, 1, 0, b""), "120 megapixels"),
        (png(90_000, 90_000, 1, 0, b""), "120 megapixels"),
    ],
    ids=range(6),
)
def test_a_foreign_or_huge_file_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "a.png").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.png")


def test_heic_without_its_decoder_names_the_extra(tmp_path, monkeypatch):
    (tmp_path / "a.heic").write_bytes(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic" + bytes(99))
    with pytest.raises(InputError):
        read(tmp_path / "a.heic")  # Loads the decoder, if it is installed.
    monkeypatch.delitem(Image.OPEN, "HEIF", raising=False)
    with pytest.raises(InputError, match=r"kmdesk\[heic\]"):
        read(tmp_path / "a.heic")


def test_the_public_pictures_read_as_their_authors_meant(shared_data):
    folder = shared_data / "pictures"
    upright, turned = (read(folder / f"Landscape_{n}.jpg").pixels for n in (1, 6))
    assert upright.shape == turned.shape == (1200, 1800, 4)
    assert np.abs(upright.astype(int) - turned).mean() < 3
    assert read(folder / "gray16.tif").pixels[..., :3].max() < 10
    for name in ("icc_rgb_to_gbr.jpg", "cmyk_swop_profile.jpg"):
        with Image.open(folder / name) as image:
            profile = io.BytesIO(image.info["icc_profile"])
            srgb = ImageCms.profileToProfile(
                image, profile, ImageCms.createProfile("sRGB"), outputMode="RGB"
            )
        assert np.array_equal(read(folder / name).pixels[..., :3], srgb)


def test_the_png_suite_reads_as_qt_reads_it(shared_data):
    from PySide6.QtGui import QImage

    for path in sorted((shared_data / "pictures/pngsuite").glob("*.png")):
        if path.match("tb*2c16.png"):  # Qt misreads these; the count is ImageMagick's.
            assert np.count_nonzero(read(path).pixels[..., 3] == 0) == 453
            continue
        image = QImage(str(path)).convertToFormat(QImage.Format.Format_RGBA8888)
        theirs = np.frombuffer(image.constBits(), np.uint8).reshape(32, 32, 4).astype(int)
        with Image.open(path) as loaded:
            loaded.load()
            pictures = read(path), finish(picture_of(loaded))
        for ours in (picture.pixels for picture in pictures):
            assert np.abs(ours - theirs)[..., 3].max() <= 1, path.name
            assert np.abs(ours - theirs)[theirs[..., 3] > 0].max() <= 1, path.name


def test_a_long_history_of_edits_does_not_stop_a_png(tmp_path):
    history = b"History\0\0" + zlib.compress(b"x" * 2_000_000)
    (tmp_path / "a.png").write_bytes(png(1, 1, 8, 0, b"\0\x07", zTXt=history))
    assert read(tmp_path / "a.png").pixels.tolist() == [[[7, 7, 7, 255]]]


def test_an_icon_keeps_the_transparency_of_its_palette(tmp_path):
    inner = png(2, 1, 8, 3, b"\0\0\1", PLTE=bytes(range(6)), tRNS=b"\0")
    header = struct.pack("<HHHBBBBHHII", 0, 1, 1, 2, 1, 0, 0, 1, 8, len(inner), 22)
    (tmp_path / "a.ico").write_bytes(header + inner)
    assert read(tmp_path / "a.ico").pixels[0, :, 3].tolist() == [0, 255]


def test_a_turned_tiff_turns_its_resolution(tmp_path):
    Image.fromarray(NOISE).save(tmp_path / "a.tif", tiffinfo={274: 6}, dpi=(100, 200))
    picture = read(tmp_path / "a.tif")
    assert (picture.width, picture.dpi) == (40, (200, 100))


@pytest.mark.parametrize(("primaries", "warnings"), [(1, 0), (12, 1)])
def test_a_wide_gamut_without_a_profile_is_pointed_out(tmp_path, primaries, warnings):
    heif = pytest.importorskip("pillow_heif").from_pillow(Image.fromarray(NOISE))
    heif.save(tmp_path / "a.heic", color_primaries=primaries, transfer_characteristics=13)
    assert len(read(tmp_path / "a.heic").warnings) == warnings


def test_a_closed_image_gets_a_message():
    (image := Image.fromarray(NOISE)).close()
    with pytest.raises(InputError, match="closed"):
        given_picture(image)
