"""A lesson on grouping free text."""

from dataclasses import replace

from kmdesk.study.lessons.lesson import Page, staged
from kmdesk.study.views.sample_scenes import messages_study
from kmdesk.study.views.scene import Layer


def texts_as_points() -> list[Page]:
    study = messages_study()
    finer = replace(study, settings=study.settings.with_k(8))
    return [
        Page(
            staged(study),
            "Each point is a model-written message to a shop. Hover over some that lie close "
            "together.",
            "They use the same uncommon words. A word counts more the fewer messages have it, so "
            "“the” counts for little, in any language.",
        ),
        Page(
            staged(study, Layer.GROUPS),
            "k-means sees only the words, not each message's topic. Press F5, then open Results.",
            "The four clusters are the four topics. Each is named by words that are frequent in "
            "it and rare elsewhere, and shows the messages nearest to its center.",
        ),
        Page(
            staged(finer, Layer.GROUPS),
            "Now k is 8. Press F5, and read the names again.",
            "The topics split into narrower ones. Texts seldom have one right k: choose the one "
            "whose names you can act on.",
        ),
    ]
