"""How often a report finds groups in tables that have none.

python -m benchmarks.false_alarms [TABLES OF EACH KIND]
"""

import sys
from collections import Counter

from benchmarks.made_noise import KINDS, noise_table
from benchmarks.report import print_table, verdict
from kmdesk.analysis.assessment.ranking import assess
from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.study.clusters.study import Study, space_of
from kmdesk.tables.prepare.features import Preparation, Prepare, prepared
from kmdesk.tables.table import Table

MOST_GROUPED, MOST_CLEAR = 0.05, 0.01


def study_of(values):
    """Of an array or of named columns, with the defaults of `kmdesk report`."""
    if not isinstance(values, dict):
        values = {f"x{n}": column for n, column in enumerate(values.T)}
    table = Table.from_arrays("made", values)
    return Study(table, Preparation.usual(Prepare.AUTO), Settings(method=AUTO))


def assessed(values):
    """With the rows of the table that it saw."""
    study = study_of(values)
    settings = study.settings_in_use
    features = finish(prepared(study.table, study.preparation, settings))
    return finish(assess(space_of(features, settings), settings.seed)), features.rows


def lines(count):
    for kind in KINDS:
        found = Counter(assessed(noise_table(kind, seed))[0].structure for seed in range(count))
        weak, clear = found["weak"], found["clear"]
        met = weak + clear <= MOST_GROUPED * count and clear <= MOST_CLEAR * count
        yield [kind, weak, clear, verdict(met)]


def main(count=100):
    print_table(f"Of {count} tables", ["Noise", "Weak", "Clear", "Target"], lines(count))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
