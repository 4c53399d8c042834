"""The phases of a search that moves centers, and a line for each of its steps."""

import math
from collections.abc import Callable

from kmdesk.engine.options import Effort, Init, MedoidSearch, Options
from kmdesk.engine.snapshot import Moment, Phase
from kmdesk.phrases import cost_text, counted

_MEANINGS = {
    Phase.SEED: "Choose where the k centers begin.",
    Phase.ASSIGN: "Each point joins its nearest center.",
    Phase.MOVE: "Each center moves to the middle of its points. "
    "Assign and move repeat until nothing changes.",
    Phase.SWAP: "Another point takes a medoid's place if that lowers the cost, until none does.",
    Phase.IMPROVE: "Shake the result, and keep what is cheaper.",
}
_ASSIGN_WITHIN_LIMITS = "The points are shared among the centers as cheaply as the limits allow."


def phases(options: Options, *, swaps: bool = False) -> dict[str, str]:
    taken = [Phase.SEED, Phase.ASSIGN, Phase.SWAP if swaps else Phase.MOVE]
    if options.effort is not Effort.PLAIN:
        taken.append(Phase.IMPROVE)
    meanings = _MEANINGS | ({Phase.ASSIGN: _ASSIGN_WITHIN_LIMITS} if options.is_limited else {})
    return {phase: meanings[phase] for phase in taken}


def caption(
    step: Moment,
    before: Moment | None,
    options: Options,
    name_of: Callable[[int], str],
    *,
    middle: str,
    medoids: bool = False,
) -> str:
    """`middle` says where a center moves to."""
    if step.phase is Phase.SEED:
        text = _seeding(step, before, options, medoids)
    elif before is None or before.phase is Phase.SEED:
        cost = cost_text(step.cost)
        text = f"Assign: every point joins its nearest center. The cost is {cost}."
        if options.is_limited:
            text = f"Assign: points join near centers, within the limits. The cost is {cost}."
        if before is None and options.start and options.effort is not Effort.PLAIN:
            text = f"The search goes on from this result, which costs {cost}."
    elif step.swap is not None:
        leaving, entering = name_of(step.swap.leaving), name_of(step.swap.entering)
        text = f"Swap: {entering} replaces {leaving} as a medoid. {cost_change(before, step)}"
        if not step.swap.accepted:
            text = (
                f"Swap refused: {entering} in place of {leaving} would cost "
                f"{cost_text(step.swap.cost)}, no less than {cost_text(step.cost)}."
            )
    else:
        text = f"{_change(step, middle)} {cost_change(before, step)}"
    return text


def _seeding(step: Moment, before: Moment | None, options: Options, medoids: bool) -> str:
    count, cost = len(step.centers), f"The cost is {cost_text(step.cost)}."
    if options.start:
        which = "the points nearest to the given centers" if medoids else "the given centers"
        return f"Seed: the run starts from {which}. {cost}"
    builds = medoids and options.medoid_search is MedoidSearch.PAM and not options.is_limited
    if builds and step.start == 0:
        how = "the point that lowers the cost most"
    elif options.init is Init.PARTITION:
        return f"Seed: every point is put in a random cluster, so the centers huddle. {cost}"
    elif count == 1 or options.init is Init.RANDOM or options.exponent == 0:
        how = "a point drawn at random"
    elif options.init is Init.FARTHEST or math.isinf(options.exponent):
        how = "the point farthest from the centers so far"
    elif options.effort is Effort.PLAIN:
        how = "a point drawn with the chances shown before"
    else:
        how = "a good draw among the likely points"
    cost = cost if before is None else cost_change(before, step)
    return f"Seed {count} of {options.k}: {how}. {cost}"


def _change(step: Moment, middle: str) -> str:
    changed = f"{counted(step.changed, 'point')} changed cluster" if step.changed else ""
    if step.phase is Phase.MOVE:
        return f"Round {step.iteration}, move: each center goes to {middle}."
    if step.phase is Phase.IMPROVE:
        return f"Improve: the search left a local minimum{changed and ', and '}{changed}."
    return f"Round {step.iteration}, assign: {changed or 'no point changed cluster'}."


def cost_change(before: Moment, step: Moment) -> str:
    old, new = cost_text(before.cost), cost_text(step.cost)
    if math.isclose(before.cost, step.cost, rel_tol=1e-9):
        return f"The cost stays {new}."
    verb = "fell" if step.cost < before.cost else "rose"
    return f"The cost {verb} {'slightly,' if old == new else f'from {old}'} to {new}."
