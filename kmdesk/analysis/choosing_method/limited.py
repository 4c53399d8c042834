"""The choice under limits on the clusters: k-means keeps to them, and only k is left open."""

from dataclasses import replace

from kmdesk.analysis.choosing_method.choose import choose_method
from kmdesk.engine.decision import Decision, Structure
from kmdesk.engine.limits import are_kept, check_limits, nearest_possible_k
from kmdesk.engine.methods.table import USUAL
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, reported_as

_COMPARING = Progress("Comparing the natural groups with the limits")


def choose_within_limits(space: Space, settings: Settings) -> Job[Decision]:
    free = yield from choose_method(space, settings.without_limits())
    k = nearest_possible_k(free.k, space, settings) if settings.find_k else settings.k
    check_limits(space, replace(settings, k=k))
    reason = f"Chose {USUAL.label}, since it can keep to the limits."
    if settings.find_k and k == free.k:
        reason += f" k = {k} is what the rows suggest without them."
    elif settings.find_k:
        reason += f" The rows suggest k = {free.k}, and {k} is the nearest that the limits allow."
    # Clusters that limits have reshaped are not the data's own, however clear those are.
    structure: Structure = Structure.WEAK if free.structure is Structure.CLEAR else free.structure
    if free.structure is Structure.CLEAR and (free.method, free.k) == (USUAL.name, k):
        unlimited = settings.without_limits().following(free)
        natural = yield from reported_as(search(space, unlimited), _COMPARING)
        if are_kept(natural.labels, space, replace(settings, k=k)):
            structure = Structure.CLEAR
    return Decision(USUAL.name, k, structure, reason)
