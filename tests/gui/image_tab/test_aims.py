"""Asking for a quality or a file size."""

from PIL import Image

from kmdesk.cli.main import run


def by_command(photo, options, kind="png"):
    out = photo.with_name(f"out.{kind}")
    assert run(["quantize", str(photo), *options.split(), "-o", str(out)], None) == 0
    return out.read_bytes()


def test_each_aim_gives_the_file_of_the_command(user, photo):
    user.open(photo)
    document, settings = user.tab.document, user.settings
    assert document.encoded.data == by_command(photo, "-k 16 --match perceptual")
    user.choose(settings.aim, "quality")
    user.enter(settings.quality, 55)
    user.settle()
    assert document.encoded.data == by_command(photo, "--quality 55")
    user.choose(settings.aim, "size")
    user.enter(settings.kilobytes, 1)
    user.settle()
    assert document.encoded.data == by_command(photo, "--max-bytes 1k")
    assert user.tab.sidebar.figures.file_size.text() == f"{len(document.encoded.data)} B"
    user.choose(user.tab.sidebar.format, "gif")
    user.settle()
    assert document.encoded.data == by_command(photo, "--max-bytes 1k", "gif")
    colors = len(user.names)
    user.choose(settings.aim, "colors")
    user.choose(settings.match, "srgb")
    user.settle()
    assert document.encoded.data == by_command(photo, f"-k {colors}", "gif")


def test_an_impossible_size_offers_the_smallest(user, photo):
    user.open(photo)
    user.choose(user.settings.aim, "size")
    user.enter(user.settings.kilobytes, 0.1)
    user.wait(lambda: "cannot fit in 100 bytes" in user.tab.banner.text)
    assert user.tab.document.result is None
    user.click(user.tab.banner.button)
    user.settle()
    assert len(user.tab.document.encoded.data) <= 1000 * user.settings.kilobytes.value() < 600


def test_a_picture_with_few_colors_gives_them_all_as_the_palette(user, photo, answer_dialog):
    user.open(photo)
    Image.linear_gradient("L").crop((0, 0, 1, 20)).save(grays := photo.with_name("grays.png"))
    answer_dialog(grays)
    user.press("Import palette")
    user.wait(lambda: user.tab.document.recipe.palette)
    assert user.tab.document.recipe.palette == tuple((n, n, n, 255) for n in range(20))
