import numpy as np
from scipy import ndimage

from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.draw import borders
from kmdesk.images.regions.slic import slic
from kmdesk.images.sample import draw_sample
from kmdesk.jobs import finish
from kmdesk.study.lessons.pictures import picture_in_regions

SUN, REFLECTION = (232, 608), (568, 608)


def test_sun_shares_a_region_with_its_reflection_until_position_counts():
    picture, scenes = finish(draw_sample()), [page.scene for page in picture_in_regions()]
    cuts = [*(Cut(scene.k, scene.compactness) for scene in scenes), Cut(scenes[1].k, 60)]
    by_color, usual, tidy = (finish(slic(picture, cut)) for cut in cuts)
    assert by_color.labels[SUN] == by_color.labels[REFLECTION]
    assert ndimage.label(by_color.labels == by_color.labels[SUN])[1] > 2
    assert usual.labels[SUN] != usual.labels[REFLECTION]
    assert tidy.color_error > usual.color_error
    assert np.sum(borders(tidy.labels)) < np.sum(borders(usual.labels))
