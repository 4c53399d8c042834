"""The lesson on sharing places among a few people."""

from dataclasses import replace

from kmdesk.study.lessons.lesson import Page, staged
from kmdesk.study.views.sample_scenes import shops_study


def fair_shares() -> list[Page]:
    free = shops_study()
    equal = replace(free, settings=replace(free.settings, equal_sizes=True))
    balanced = replace(free, preparation=replace(free.preparation, balance="sales", uses=()))
    return [
        Page(
            staged(free),
            "Six salespeople are to share 600 shops, by distance over the Earth. Press F5.",
            "Each shop joins its nearest center, so one person gets over three times as many "
            "shops as another.",
        ),
        Page(
            staged(equal),
            "Equal sizes is now ticked. Press F5.",
            "Everyone has 100 shops. Crowded centers pass shops on to their neighbors as cheaply "
            "as can be, and the cost is higher: that is the price of fairness.",
        ),
        Page(
            staged(balanced),
            "Shops differ in their sales, which are now the column to balance. Press F5.",
            "The numbers of shops differ again, but each territory's sales are within 5% of an "
            "equal share.",
        ),
    ]
