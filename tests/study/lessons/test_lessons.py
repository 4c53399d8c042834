"""Each lesson is run as its pages say, and must show what they claim."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score, silhouette_samples

import kmdesk
from kmdesk.analysis.choose_k import choose_k
from kmdesk.engine.options import Effort, as_points
from kmdesk.engine.snapshot import Phase, Snapshot
from kmdesk.images.sample import draw_sample
from kmdesk.jobs import finish
from kmdesk.study.clusters.edits import Sketch
from kmdesk.study.clusters.run import run_study
from kmdesk.study.lessons import LESSONS
from kmdesk.tables.prepare.features import Scale


def pages(title):
    return next(lesson for lesson in LESSONS if lesson.title == title).pages()


class Run:
    """What pressing F5 on a study shows."""

    def __init__(self, study, **settings):
        study = replace(study, settings=replace(study.settings, **settings))
        news = []
        clustering = finish(run_study(study, watch=True), news.append).clustering
        self.steps = [step for step in news if isinstance(step, Snapshot)]
        self.result, self.space = clustering.result, clustering.space
        self.points, self.labels = clustering.features.matrix, clustering.result.labels
        groups = study.preparation.groups
        self.groups = study.table.column(groups).codes() if groups else None

    @property
    def agreement(self):
        known = self.groups >= 0
        return adjusted_rand_score(self.groups[known], self.labels[known])

    def clusters_of(self, group):
        return set(self.labels[self.groups == group])


def run(page, **settings):
    return Run(page.scene.study, **settings)


def advice(page):
    return finish(choose_k(run(page).space, page.scene.study.settings, range(1, 11)))


def test_four_points_fall_through_the_costs_of_the_textbook():
    (page,) = pages("Four points, step by step")
    steps = [step for step in run(page).steps if step.phase is not Phase.SEED]
    assert [step.phase for step in steps] == ["assign", "move", "assign", "move", "assign"]
    assert [round(step.cost, 1) for step in steps] == [2600, 933.3, 477.8, 150, 150]
    assert "from 2,600 to 933.3333, 477.7778 and 150" in page.notice
    assert steps[0].labels.tolist() == [0, 1, 1, 1]
    assert steps[-1].labels.tolist() == [0, 0, 1, 1]


def test_bad_start_sticks_and_both_remedies_work():
    first, second = pages("A bad start and restarts")
    stuck = run(first)
    middles = np.array([stuck.points[stuck.groups == group].mean(axis=0) for group in range(6)])
    lower_left, *_, upper, right = middles.sum(axis=1).argsort()
    assert stuck.result.converged
    assert len(stuck.clusters_of(lower_left)) == 2
    assert len(stuck.clusters_of(upper) | stuck.clusters_of(right)) == 1

    improved = run(first, start=as_points(stuck.result.centers), effort=Effort.NORMAL)
    assert improved.result.cost < stuck.result.cost / 2
    assert improved.agreement == 1

    restarted = run(second)
    costs = np.array(restarted.result.start_costs)
    assert len(costs) == 10
    assert costs[0] > 2 * costs.min()
    assert (costs > 2 * costs.min()).sum() >= 3
    assert restarted.agreement == 1


def test_farthest_first_wastes_a_center_and_kmeans_plus_plus_does_not():
    first, second = pages("Farthest-first and an outlier")
    misled = run(first)
    (outlier,) = np.flatnonzero(misled.groups < 0)
    assert [step.phase for step in misled.steps[:3]] == ["seed"] * 3
    for step in misled.steps[1:]:
        assert step.centers[1] == pytest.approx(misled.points[outlier])
    assert len(set(misled.labels[misled.groups >= 0])) == 2

    drawn = run(second)
    chances = drawn.steps[0].chances
    assert chances.argmax() == outlier
    assert max(chances[drawn.groups == group].sum() for group in range(3)) > 5 * chances[outlier]
    assert drawn.agreement == 1

    def seeds_every_group(each):
        taken = cdist(each.steps[2].centers, each.points).argmin(axis=1)
        return sorted(each.groups[taken]) == [0, 1, 2]

    assert seeds_every_group(drawn)
    assert sum(seeds_every_group(run(second, seed=seed)) for seed in range(20)) > 10


def test_draw_goes_with_the_squared_distance():
    first, second = pages("The k-means++ draw")
    few = run(first)
    seeded = few.steps[0]
    assert first.scene.study.table.column("name").cells([2]) == ["C"]
    assert cdist(seeded.centers, few.points)[0] == pytest.approx([3, 2, 0, 1])
    assert seeded.chances == pytest.approx(np.array([9, 4, 0, 1]) / 14)
    assert "64%, 29% and 7%" in first.notice

    many = run(second)
    for step in many.steps[:5]:
        taken = many.groups[cdist(step.centers, many.points).argmin(axis=1)]
        assert len(set(taken)) == len(taken)
        if len(taken) < 5:
            assert step.chances[many.groups == taken[-1]].sum() < 0.1


def test_outlier_pulls_the_mean_but_not_the_median_or_the_medoid():
    lesson = pages("Mean, median and medoid")
    points = run(lesson[0]).points
    medoid = points[cdist(points, points).sum(axis=1).argmin()]
    expected = (points.mean(axis=0), np.median(points, axis=0), medoid)
    for page, center, is_pulled in zip(lesson, expected, (True, False, False), strict=True):
        assert run(page).result.centers[0] == pytest.approx(center)
        assert f"({center[0]:g}, {center[1]:g})" in page.notice
        assert (center[0] > points[:-1, 0].max()) == is_pulled
        study = page.scene.study
        dragged = Sketch.of(study).moved([-1], np.array([70, 70])).into(study)
        assert np.allclose(Run(dragged).result.centers[0], center) != is_pulled


def test_swap_to_22_is_refused_and_the_next_reaches_the_optimum():
    (page,) = pages("The medoid swap")
    swapping = run(page)
    assert next(step.cost for step in swapping.steps if step.phase is Phase.ASSIGN) == 20
    refused, kept = [step.swap for step in swapping.steps if step.swap][:2]
    assert swapping.points[[refused.entering, refused.leaving]].tolist() == [[7, 3], [7, 4]]
    names = page.scene.study.table.column("name")
    assert names.cells([*swapping.steps[0].medoids, refused.entering]) == ["B", "H", "G"]
    assert "B and H cost 20" in page.press
    assert "G in place of H, would cost 22" in page.notice
    assert (refused.cost, refused.accepted, kept.cost, kept.accepted) == (22, False, 18, True)
    distances = cdist(swapping.points, swapping.points, "cityblock")
    pairs = combinations(range(10), 2)
    assert min(distances[list(pair)].min(axis=0).sum() for pair in pairs) == 18
    assert swapping.result.cost == 18


def test_weight_of_four_is_four_towns():
    for page, copies in zip(pages("Weights"), ([1, 1, 1], [1, 4, 1]), strict=True):
        towns = run(page)
        x, y = np.repeat(towns.points, copies, axis=0).mean(axis=0)
        assert towns.result.centers[0] == pytest.approx([x, y])
        assert f"({x:g}, {y:g})" in page.notice


def test_shapes_are_cut_until_the_metric_fits():
    moons, rings, stretched, whitened, *cured = map(run, pages("Shapes that k-means cannot find"))
    for group in (0, 1):
        assert 0.1 < np.bincount(moons.labels[moons.groups == group]).min() / 300 < 0.35
        for halved in (rings, stretched):
            assert halved.labels[halved.groups == group].mean() == pytest.approx(0.5, abs=0.1)
    assert abs(rings.agreement) < 0.02
    assert whitened.agreement == 1
    assert [each.agreement for each in cured] == [1, 1]


def test_noise_gives_tidy_clusters_but_no_structure():
    first, second = pages("Clusters in pure noise")
    sizes = run(first).result.sizes
    assert len(sizes) == 5
    assert sizes.max() < 1.6 * sizes.min()
    found = advice(second)
    assert found.best == found.picks.gap == 1
    assert np.ptp([score.gap for score in found.scores]) < 0.1


def test_unscaled_income_drowns_age():
    first, second = pages("Why scaling matters")
    unscaled = run(first)
    age, income = unscaled.points.T
    poorer, richer = sorted((income[unscaled.labels == label] for label in (0, 1)), key=min)
    assert poorer.max() < richer.min()
    assert abs(unscaled.agreement) < 0.02
    assert round(age[unscaled.groups == 0].mean() - age[unscaled.groups == 1].mean()) == 33
    assert run(second).agreement == 1
    study = first.scene.study
    automatic = replace(study, preparation=replace(study.preparation, scale=Scale.AUTO))
    assert Run(automatic).agreement == 1


def test_silhouette_and_elbow_choose_five():
    first, second = pages("Choosing k")
    runs = [run(first, k=k) for k in range(1, 11)]
    eight = run(first)
    assert eight.result.cost < runs[4].result.cost
    bars = silhouette_samples(eight.points, eight.labels)
    is_cut = np.array([len(eight.clusters_of(group)) > 1 for group in eight.groups])
    assert bars[is_cut].mean() < 0.6 * bars[~is_cut].mean()
    drops = -np.diff([each.result.cost for each in runs])
    assert drops[:4].min() > 10 * drops[4:].max()
    means = [silhouette_samples(each.points, each.labels).mean() for each in runs[1:]]
    found = advice(second)
    assert 2 + np.argmax(means) == found.picks.elbow == found.picks.silhouette == found.best == 5


def test_picture_takes_its_nearest_colors_and_a_lock_saves_the_sail():
    first, second = pages("A picture as points")
    pixels = finish(draw_sample()).pixels[..., :3]
    image, sail = Image.fromarray(pixels), (436, 502)

    def reduced(page, **options):
        return kmdesk.quantize(image, page.scene.k, effort="plain", **options).image.convert("RGB")

    shown = np.asarray(reduced(first)).reshape(-1, 3)[::97].astype(float)
    some, palette = pixels.reshape(-1, 3)[::97], np.unique(shown, axis=0)
    assert len(palette) == 2**2
    assert np.linalg.norm(shown - some, axis=1) == pytest.approx(cdist(some, palette).min(axis=1))

    red, green, blue = turquoise = image.getpixel(sail)
    assert green > blue > red + 100
    assert np.linalg.norm(np.subtract(reduced(second).getpixel(sail), turquoise)) > 100
    locked = reduced(second, lock=[turquoise])
    assert locked.getpixel(sail) == turquoise
    assert len(locked.getcolors()) == 8


def test_texts_fall_into_their_topics_and_then_into_narrower_ones():
    _, four, eight = (finish(run_study(page.scene.study)) for page in pages("Texts as points"))
    topics = four.table.column("topic").codes()[four.clustering.features.rows]
    assert adjusted_rand_score(topics, four.clustering.result.labels) > 0.95
    narrower = eight.clustering.result.labels
    assert sum(np.bincount(topics[narrower == at]).max() for at in range(8)) > 0.9 * len(topics)
