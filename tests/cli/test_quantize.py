import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kmdesk
from kmdesk.cli.main import run


@pytest.fixture
def quantize(tmp_path, monkeypatch, capsysbinary):
    """Runs the command in a folder that holds a.png, a.bmp and b.bmp."""
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(("a.png", "a.bmp", "b.bmp")):
        pixels = np.random.default_rng(seed).integers(0, 256, (30, 40, 3), dtype=np.uint8)
        Image.fromarray(pixels).save(name)

    def call(line):
        status = run(["quantize", *line.split()], None)
        out, err = capsysbinary.readouterr()
        return status, json.loads(out) if "--json" in line and out else out, err.decode()

    return call


def opened(name):
    return Image.open(io.BytesIO(Path(name).read_bytes()))


def test_the_report_describes_the_file_and_the_api_agrees(quantize):
    status, report, _ = quantize(
        "a.png -k 16 -o out.png --dither 0.5 --lock #123456 --seed 3 --json"
    )
    out = opened("out.png")
    error = np.square(np.asarray(out.convert("RGB"), float) - np.asarray(opened("a.png"))).mean()
    assert (status, out.mode) == (0, "P")
    assert report == {
        "files": [
            {
                "input": "a.png",
                "output": "out.png",
                "colors": 16,
                "psnr": pytest.approx(10 * np.log10(255**2 / error)),
                "bytes_in": Path("a.png").stat().st_size,
                "bytes_out": Path("out.png").stat().st_size,
            }
        ],
        "skipped": [],
        "bytes_saved": Path("a.png").stat().st_size - Path("out.png").stat().st_size,
        "warnings": [],
    }
    same = kmdesk.quantize(opened("a.png"), 16, dither=0.5, lock=["#123456"], seed=3).image
    assert np.array_equal(out.convert("RGB"), same.convert("RGB"))


def test_an_input_named_as_the_output_is_replaced_and_lossless_is_null(quantize):
    assert quantize("a.png -k 4 -o a.png")[0] == 0
    (entry,) = quantize("a.png -k 8 -o out.webp --json")[1]["files"]
    assert (entry["colors"], entry["psnr"], opened("out.webp").format) == (4, None, "WEBP")


def test_standard_output_gets_the_png_alone(quantize):
    _, out, err = quantize("a.png -k 4 -o -")
    quantize("a.png -k 4 -o out.png")
    assert out == Path("out.png").read_bytes()
    assert "4 colors" in err


@pytest.mark.parametrize("shared", ["", "--shared-palette"])
def test_a_bad_file_does_not_stop_the_rest(quantize, shared):
    Path("bad.png").write_bytes(Path("a.png").read_bytes()[:900])
    status, report, err = quantize(f"a.png bad.png b.bmp -k 4 --out-dir new/out --json {shared}")
    assert status == 2
    assert [entry["input"] for entry in report["files"]] == ["a.png", "b.bmp"]
    assert sorted(path.name for path in Path("new/out").iterdir()) == ["a.png", "b.png"]
    assert err.count("bad.png: it is cut short") == len(report["warnings"]) == 1


def test_two_inputs_never_share_an_output(quantize):
    Path("b.bmp").rename("a-2.bmp")
    _, report, _ = quantize("a.png a.bmp a-2.bmp -k 4 --out-dir out --json")
    assert [Path(entry["output"]).name for entry in report["files"]] == [
        "a.png",
        "a-3.png",
        "a-2.png",
    ]
    assert "a-3.png" in report["warnings"][0]


@pytest.mark.parametrize("inputs", ["a.png a.bmp", "a.bmp a.png"])
def test_an_input_in_the_output_folder_is_not_overwritten(quantize, tmp_path, inputs):
    before = Path("a.png").read_bytes()
    status, _, err = quantize(f"{inputs} b.bmp -k 4 --out-dir {tmp_path}")
    assert (status, Path("a.png").read_bytes()) == (2, before)
    assert "would overwrite the input" in err
    assert Path("b.png").exists()


def test_a_shared_palette_serves_all_pictures_and_is_saved(quantize):
    for name, grays in (("a.png", [0, 10, 100]), ("b.bmp", [110, 240, 250])):
        Image.fromarray(np.uint8([grays])).save(name)
    quantize("a.png b.bmp -k 3 --out-dir out --shared-palette --save-palette p.hex")
    assert Path("p.hex").read_text() == "050505\n696969\nf5f5f5\n"
    for name in ("a", "b"):
        assert opened(f"out/{name}.png").getpalette() == [5] * 3 + [105] * 3 + [245] * 3


@pytest.mark.parametrize("options", ["", "-k 16", "-k 2 --dither 1"])
def test_a_given_palette_is_used_exactly(quantize, options):
    Path("p.hex").write_text("ffffff\nff0000\n808080\n")
    assert quantize(f"a.png --palette p.hex -o out.png {options}")[0] == 0
    assert opened("out.png").getpalette() == [255, 255, 255, 255, 0, 0, 128, 128, 128]


def test_a_cutout_stays_cut_out_under_a_given_palette(quantize):
    Image.fromarray(np.uint8([[[9, 9, 9, 0], [250, 9, 9, 255]]])).save("a.png")
    Path("p.hex").write_text("ffffff\nff0000\n")
    _, report, _ = quantize("a.png --palette p.hex -o out.png --json")
    assert np.asarray(opened("out.png").convert("RGBA")).tolist() == [[[0] * 4, [255, 0, 0, 255]]]
    assert "stay transparent" in report["warnings"][0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gone.png -k 4 -o out.png", "no such file"),
        ("a.png -o out.png --quality 101", "0 to 100"),
        ("a.png -k 300 -o out.png", "2 to 256"),
        ("a.png -k 4", "-o FILE or --out-dir"),
        ("a.png -k 4 -o out.png --out-dir out", "-o FILE or --out-dir"),
        ("a.png b.bmp -k 4 -o out.png", "--out-dir"),
        ("a.png -k 4 -o out.jpg", ".png, .gif or .webp"),
        ("a.png -k 4 -o no/out.png", "folder does not exist"),
        ("a.png -k 4 --out-dir out.png", "a file has that name"),
        ("a.png -k 4 -o - --json", "standard output"),
        ("a.png -k 4 -o out.png --lock teal", "not a color"),
        ("a.png -k 4 -o out.png --save-palette p.txt", ".csv, .gpl or .hex"),
        ("a.png -o out.png --palette p.hex --lock #000000", "--lock"),
        ("a.png b.bmp -k 4 --out-dir out --save-palette p.hex", "--shared-palette"),
    ],
)
def test_bad_usage_is_explained_and_harms_nothing(quantize, line, cause):
    Path("out.png").write_text("old")
    status, out, err = quantize(line)
    assert (status, out, Path("out.png").read_text()) == (2, b"", "old")
    assert cause in err


def test_a_name_that_the_system_cannot_look_up_does_not_stop_the_rest(quantize):
    status, _, err = quantize(f"{'x' * 300}.png a.png -k 4 --out-dir out")
    assert (status, Path("out/a.png").exists()) == (2, True)
    assert "Cannot read" in err


def tree(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def test_a_folder_keeps_its_subfolders_and_a_bad_file_stops_nothing(quantize):
    Path("in/deep/er").mkdir(parents=True)
    for name in ("x.bmp", "x.png", "deep/x.png", "deep/er/v1.2.PNG", ".hidden.png", "notes.txt"):
        Path("in", name).write_bytes(Path("a.bmp").read_bytes())
    Path("in/bad.jpg").write_text("no picture")
    for _ in range(2):  # The second run must not take the first one's results.
        status, report, errors = quantize("in -k 4 --out-dir in/out --json")
        assert tree("in/out") == ["deep/er/v1.2.png", "deep/x.png", "x-2.png", "x.png"]
    assert status == 2
    assert "bad.jpg" in errors
    assert {Path(f["input"]).name for f in report["files"] if "x-2" in f["output"]} == {"x.bmp"}
    saved = 4 * Path("a.bmp").stat().st_size
    saved -= sum(Path("in/out", name).stat().st_size for name in tree("in/out"))
    assert report["bytes_saved"] == saved
    total = quantize("in -k 4 --out-dir in/out --format gif")[1].decode().splitlines()[-1]
    assert total.startswith("Wrote 4 pictures, 14.6 kB to ")
    assert total.endswith("; 1 failed.")
    assert opened("in/out/deep/x.gif").format == "GIF"


def test_a_folder_without_pictures_is_an_error(quantize):
    Path("empty").mkdir()
    status, _, errors = quantize("empty -k 4 --out-dir out")
    assert (status, "no pictures in empty" in errors, Path("out").exists()) == (2, True, False)


def test_a_result_that_is_larger_is_skipped_and_that_is_no_error(quantize):
    opened("a.png").resize((200, 150), Image.Resampling.BICUBIC).save("small.jpg", quality=10)
    status, report, _ = quantize("small.jpg a.bmp -k 64 --skip-if-larger --out-dir out --json")
    assert (status, report["skipped"], tree("out")) == (0, ["small.jpg"], ["a.png"])
    status, text, _ = quantize("small.jpg -k 64 --skip-if-larger -o b.png")
    assert (status, b"Skipped small.jpg" in text, Path("b.png").exists()) == (0, True, False)


@pytest.mark.parametrize("line", ["- -k 8", "- -k 8 -o -"])
def test_standard_input_goes_to_standard_output(quantize, monkeypatch, line):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(Path("a.png").read_bytes())))
    status, piped, _ = quantize(line)
    quantize("a.png -k 8 -o out.png")
    assert (status, piped) == (0, Path("out.png").read_bytes())
    status, piped, errors = quantize(line)
    assert (status, piped, "standard input: the file is empty" in errors) == (2, b"", True)


def test_the_palette_comes_from_another_picture(quantize):
    brand = [[0, 0, 90], [250, 30, 0], [255, 255, 255]]
    Image.fromarray(np.array([brand], np.uint8)).save("brand.png")
    assert quantize("a.png --palette brand.png -o out.png")[0] == 0
    assert np.reshape(opened("out.png").getpalette(), (-1, 3)).tolist() == brand
    quantize("b.bmp -k 5 -o b.png")
    quantize("a.png -k 5 --palette b.bmp -o out.png")
    assert opened("out.png").getpalette() == opened("b.png").getpalette()


@pytest.mark.parametrize("kind", ["png", "gif", "webp"])
def test_an_animation_written_over_itself_keeps_its_frames(quantize, kind):
    opened("a.png").save(f"m.{kind}", save_all=True, append_images=[opened("b.bmp")], duration=70)
    assert b"2 frames" in quantize(f"m.{kind} -k 8 -o m.{kind}")[1]
    assert opened(f"m.{kind}").n_frames == 2


def test_pages_are_never_replaced_by_the_first_alone(quantize):
    opened("a.png").save("scan.png", "TIFF", save_all=True, append_images=[opened("b.bmp")])
    status, _, errors = quantize("scan.png -k 8 -o scan.png")
    assert (status, "holds 2 frames or pages" in errors) == (2, True)
    assert opened("scan.png").n_frames == 2


@pytest.mark.parametrize("kind", ["png", "gif", "webp"])
def test_a_size_gets_colors_until_one_more_would_not_fit(quantize, kind):
    status, report, _ = quantize(f"a.png --max-bytes 1.1k --dither 0 -o out.{kind} --json")
    colors = report["files"][0]["colors"]
    assert (status, Path(f"out.{kind}").stat().st_size <= 1100) == (0, True)
    quantize(f"a.png -k {colors + 1} --match perceptual --dither 0 -o more.{kind}")
    assert Path(f"more.{kind}").stat().st_size > 1100


def test_an_ample_size_changes_nothing(quantize):
    quantize("a.png --max-bytes 1M -o ample.png")
    quantize("a.png -o free.png")
    assert Path("ample.png").read_bytes() == Path("free.png").read_bytes()


def test_an_impossible_size_names_the_smallest_which_can_then_be_had(quantize):
    status, _, errors = quantize("a.png --max-bytes 50 -o out.png")
    assert (status, Path("out.png").exists()) == (2, False)
    smallest = int(errors.split("can be had is ")[1].split()[0])
    assert quantize(f"a.png --max-bytes {smallest - 1} -o out.png")[0] == 2
    assert quantize(f"a.png --max-bytes {smallest} -o out.png")[0] == 0
    assert Path("out.png").stat().st_size == smallest


@pytest.mark.parametrize("size", ["big", "-5", "1e3", "3G", "nan", "1,5k"])
def test_what_is_no_size_is_refused(quantize, size):
    status, _, errors = quantize(f"a.png --max-bytes={size} -o out.png")
    assert (status, "is not a size" in errors) == (2, True)


def test_a_shared_palette_can_be_asked_for_by_its_quality(quantize):
    assert quantize("a.png b.bmp --quality 40 --shared-palette --out-dir out")[0] == 0
    assert opened("out/a.png").getpalette() == opened("out/b.png").getpalette()
    assert len(opened("out/a.png").getpalette()) < 3 * 256


@pytest.mark.parametrize("kind", ["png", "gif", "webp"])
def test_python_saves_the_bytes_of_the_command(quantize, kind):
    opened("a.png").save("print.png", dpi=(300, 300))
    quantize(f"print.png --quality 50 -o out.{kind}")
    kmdesk.quantize(opened("print.png"), quality=50).save(f"same.{kind}")
    assert Path(f"same.{kind}").read_bytes() == Path(f"out.{kind}").read_bytes()


def test_python_does_not_save_one_frame_over_its_animation(quantize):
    opened("a.png").save("m.png", save_all=True, append_images=[opened("b.bmp")])
    with Image.open("m.png") as image, pytest.raises(kmdesk.InputError, match="holds 2 frames"):
        kmdesk.quantize(image, 4).save("m.png")
