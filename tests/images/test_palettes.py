import numpy as np
import pytest

from kmdesk import InputError
from kmdesk.images.files.palettes import read_palette, write_palette

TWO = ((255, 136, 0, 255), (0, 17, 34, 255))


@pytest.mark.parametrize("suffix", ["csv", "gpl", "hex", "CSV"])
@pytest.mark.parametrize("colors", [TWO, (*TWO, (0, 0, 0, 0), (1, 2, 3, 4), TWO[0])])
def test_a_palette_comes_back_as_it_went_out(tmp_path, suffix, colors):
    write_palette(tmp_path / f"p.{suffix}", np.uint8(colors), np.ones(len(colors)))
    assert read_palette(tmp_path / f"p.{suffix}") == colors


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("csv", "hex,red,green,blue,share\n#ff8800,255,136,0,0.75\n#001122,0,17,34,0.25\n"),
        ("gpl", "GIMP Palette\nName: p\n#\n255 136   0\t#ff8800\n  0  17  34\t#001122\n"),
        ("hex", "ff8800\n001122\n"),
    ],
)
def test_the_formats_are_the_usual_ones(tmp_path, suffix, text):
    write_palette(tmp_path / f"p.{suffix}", np.uint8(TWO), np.array([0.75, 0.25]))
    assert (tmp_path / f"p.{suffix}").read_text() == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("hex", "#FF8800\r\n\r\n#012 // nuit étoilée\r\n"),
        ("hex", "; brand\n0xff8800, 001122"),
        ("gpl", "GIMP Palette\nName: Été\nColumns: 4\n# 1 2 3\n255 136 0 100 Orange\r0 17 34"),
        ("csv", "255,136,0\n0,17,34\n"),
        ("csv", "ff8800\n001122\n"),
        ("csv", "Orange,#ff8800\nNight,#001122\n"),
        ("csv", 'Our colors\n\nName;B;G;R\n"a, b";0;136;255,0\n;;;\nc;34;17;0\n'),
        ("csv", "name\tHex\nÉté\t#ff8800\nx\t001122\n"),
        ("csv", "Sepia,#ff8800\nNight,#001122\n"),
        ("csv", '"sep=,"\nname,hex\nOrange,#ff8800\nSeptember,#001122\n'),
        ("csv", "sep=;\nhex;share\n#ff8800;0,5\n#001122;0,5\n"),
    ],
)
def test_palettes_are_read_as_people_write_them(tmp_path, suffix, text, encoding):
    (tmp_path / f"p.{suffix}").write_bytes(text.encode(encoding))
    assert read_palette(tmp_path / f"p.{suffix}") == TWO


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("p.hex", b"ff8800\nff88zz\n", "line 2 has 'ff88zz'"),
        ("p.gpl", b"GIMP Palette\n1 2 300\n", "line 2"),
        ("p.gpl", b"GIMP Palette\n1 2\n", "line 2"),
        ("p.csv", b"r,g,b\n1,2,3\n0.5,0.2,0.1\n", "line 3"),
        ("p.csv", b"hex,r,g,b\n#010203,1,2,3\n#ff0000,1,2,3\n", "line 3.*differ"),
        ("p.csv", b"", "0 colors"),
        ("p.hex", b"000000\n" * 257, "257 colors"),
        ("p.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "no palette"),
    ],
    ids=range(8),
)
def test_a_bad_palette_is_explained(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_palette(tmp_path / name)
