import numpy as np
import pytest
from scipy import ndimage

from kmdesk.errors import InputError
from kmdesk.images.picture import Animation, Picture
from kmdesk.images.regions.connect import connect
from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.lab import lab_of
from kmdesk.images.regions.points import Points
from kmdesk.images.regions.result import Round
from kmdesk.images.regions.slic import slic
from kmdesk.jobs import finish

RED, GREEN, BLUE, CLEAR = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (9, 9, 9, 0)


def painted(cells, side=1):
    return np.array(cells, np.uint8).repeat(side, axis=0).repeat(side, axis=1)


def noisy(seed, height=45, width=70):
    random = np.random.default_rng(seed)
    blotches = painted(random.integers(0, 200, (height, width, 4)), 7)[:height, :width]
    pixels = blotches + random.integers(0, 56, blotches.shape, np.uint8)
    pixels[..., 3] = 255
    return pixels


def cut(pixels, k, compactness=10):
    return finish(slic(Picture(pixels), Cut(k, compactness)))


def test_primaries_have_their_published_cielab():
    published = [(53.24, 80.09, 67.20), (87.73, -86.18, 83.18), (32.30, 79.19, -107.86)]
    assert lab_of(painted([RED, GREEN, BLUE])) == pytest.approx(np.array(published), abs=0.02)


@pytest.mark.parametrize("pull", [0, 0.05, 1, 30])
def test_each_pixel_gets_the_center_that_a_full_search_finds(pull):
    pixels, (y, x) = noisy(1), np.mgrid[:45, :70]
    points = np.column_stack([lab_of(pixels.reshape(-1, 4)), x.ravel(), y.ravel()])
    centers = points[np.random.default_rng(2).choice(len(points), 40, replace=False)]
    labels = finish(Points(pixels).assign(centers, pull, "")).ravel()
    distances = np.linalg.norm((points[:, None] - centers) * (1, 1, 1, pull, pull), axis=2)
    assert distances[np.arange(len(points)), labels] == pytest.approx(distances.min(1), abs=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_regions_are_whole_pieces_and_their_figures_are_those_of_their_pixels(seed):
    random = np.random.default_rng(seed)
    pixels = noisy(seed, *random.integers(1, 60, 2))
    k = int(random.integers(1, min(pixels[..., 0].size, 80) + 1))
    regions = cut(pixels, k, random.choice([1, 10, 100]))
    lab, squares = lab_of(pixels.reshape(-1, 4)).reshape(*pixels.shape[:2], 3), 0
    assert np.unique(regions.labels).tolist() == list(range(regions.k))
    assert regions.k == k
    for region in range(regions.k):
        y, x = np.nonzero(inside := regions.labels == region)
        assert ndimage.label(inside)[1] == 1
        assert regions.sizes[region] == len(x)
        assert regions.boxes[region].tolist() == [x.min(), y.min(), x.max() + 1, y.max() + 1]
        assert regions.centers[region] == pytest.approx((x.mean(), y.mean()))
        assert regions.colors[region] == pytest.approx(pixels[inside][:, :3].mean(0), abs=0.51)
        squares += lab[inside].var(axis=0).sum() * len(x)
    assert regions.color_error == pytest.approx((squares / regions.labels.size) ** 0.5, abs=0.01)


def test_compactness_runs_from_color_alone_to_a_grid():
    pixels = painted([[RED, BLUE], [BLUE, RED]], 10)
    by_color = cut(pixels, 4, 0)
    assert (by_color.k, by_color.color_error) == (2, pytest.approx(0, abs=1e-3))
    assert by_color.labels[0, 0] == by_color.labels[19, 19] != by_color.labels[0, 19]
    assert "2 regions, not 4" in by_color.warnings[0]
    assert (cut(pixels, 4).labels == painted([[0, 1], [2, 3]], 10)).all()
    assert cut(noisy(0, 60, 60), 9, 1000).sizes == pytest.approx([400] * 9, rel=0.11)


def test_border_follows_an_edge_off_the_grid():
    assert cut(painted([[RED] * 3 + [BLUE] * 5] * 4, 5), 2).sizes.tolist() == [300, 500]


def test_stray_piece_joins_the_neighbor_most_like_it():
    pixels = painted([[RED, RED, (0, 0, 200, 255), BLUE, BLUE, GREEN, GREEN]])
    labels = np.array([[0, 0, 2, 1, 1, 2, 2]], np.int32)
    finish(connect(pixels, labels, lab_of(painted([RED, BLUE, GREEN]))))
    assert labels.tolist() == [[0, 0, 1, 1, 1, 2, 2]]


@pytest.mark.parametrize("compactness", [0, 10])
def test_only_transparent_pixels_belong_to_no_region(compactness):
    pixels = noisy(3)
    pixels[..., 3] = np.random.default_rng(0).choice([0, 1, 255], (45, 70))  # many islands
    regions = cut(pixels, 12, compactness)
    assert ((regions.labels == -1) == (pixels[..., 3] == 0)).all()
    assert (regions.labels.min(), regions.k) == (-1, 12)
    pixels[pixels[..., 3] == 0] = CLEAR
    assert (cut(pixels, 12, compactness).labels == regions.labels).all()


def test_thin_lines_that_a_sample_would_miss_are_cut():
    pixels = np.zeros((1500, 1500, 4), np.uint8)
    pixels[1::3] = RED
    assert cut(pixels, 5, 0.5).sizes.sum() == 500 * 1500
    assert Points(pixels).thinned(10_000, 500 * 1500).pixels[..., 3].any()


def test_centers_that_lose_their_pixels_start_again():
    pixels = painted([[RED, CLEAR, BLUE], [CLEAR, GREEN, CLEAR], [BLUE, CLEAR, RED]], 14)
    pixels[::14, :, :3] = pixels[:, ::14, :3] = 200
    assert [cut(pixels, k).k for k in range(60, 200, 20)] == list(range(60, 200, 20))


def test_threads_change_nothing(monkeypatch):
    pixels, found = noisy(4, 300, 400), []
    for threads in "13":
        monkeypatch.setenv("KMDESK_THREADS", threads)
        found.append(cut(pixels, 30).labels)
    assert (found[0] == found[1]).all()


def test_rounds_by_color_lower_the_error_and_only_the_first_frame_is_cut():
    picture, news = Picture(noisy(5, 80, 50), animation=Animation((40, 40))), []
    regions = finish(slic(picture, Cut(6, 0)), news.append)
    errors = [each.color_error for each in news if isinstance(each, Round)]
    assert errors == sorted(errors, reverse=True)
    assert len(errors) == regions.rounds > 1
    assert regions.labels.shape == (40, 50)
    assert "only the first" in regions.warnings[0]


@pytest.mark.parametrize(
    ("cell", "k", "compactness", "words"),
    [
        (RED, 0, 10, "k is 0"),
        (RED, 2.5, 10, "whole number"),
        (RED, 5, 10, "only 4 visible pixels"),
        (RED, 2, -1, "compactness is -1"),
        (RED, 2, float("nan"), "compactness is nan"),
        (RED, 2, "10", "compactness is '10'"),
        (CLEAR, 2, 10, "all transparent"),
    ],
)
def test_what_cannot_be_cut_is_refused(cell, k, compactness, words):
    with pytest.raises(InputError, match=words):
        cut(painted([[cell]], 2), k, compactness)
