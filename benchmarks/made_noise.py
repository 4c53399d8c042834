"""Generated tables that have no groups, each with what has fooled a test of groups before."""

import numpy as np


def _blanked(random, values, share):
    return np.where(random.random(values.shape) < share, np.nan, values)


def _tilted_box(random, rows, columns):
    return random.random((rows, columns)) @ random.normal(size=(columns, columns))


def _correlated(random, rows, columns):
    """One Gaussian cloud with unit variances, along one to three factors."""
    loadings = random.normal(size=(random.integers(1, 4), columns))
    values = random.normal(size=(rows, len(loadings))) @ loadings
    values += random.uniform(0.2, 1) * random.normal(size=values.shape)
    return values / values.std(axis=0)


def _steps(random, values):
    """Answers from 1 to 5, with one peak."""
    middles, spreads = (random.uniform(*ends, values.shape[1]) for ends in ((2, 4), (0.8, 1.3)))
    return np.clip(np.rint(middles + spreads * values), 1, 5)


def _categories(random, rows, columns):
    words = np.array(["north", "east", "south", "west", "web", "phone"])
    sizes = random.integers(2, 7, columns)
    return np.column_stack(
        [random.choice(words[:n], rows, p=random.dirichlet([4] * n)) for n in sizes]
    )


# Each takes a generator and the shape.
KINDS = {
    "normal, 20 to 45% blank": lambda r, *s: _blanked(r, r.normal(size=s), r.uniform(0.2, 0.45)),
    "uniform, 8% blank": lambda r, *s: _blanked(r, r.random(s), 0.08),
    "yes or no": lambda r, *s: 1 * (r.random(s) < r.uniform(0.1, 0.9, s[1])),
    "amounts, half of them 0": lambda r, *s: r.lognormal(3, 1, s).round(2) * (r.random(s) < 0.5),
    "answers from 1 to 5": lambda r, *s: _steps(r, r.normal(size=s)),
    "categories": _categories,
    "skewed": lambda r, *s: r.gamma(r.uniform(0.5, 4, s[1]), size=s),
    "correlated": _correlated,
    "correlated and skewed": lambda r, *s: np.exp(r.uniform(0.3, 1.2) * _correlated(r, *s)),
    "correlated answers": lambda r, *s: _steps(r, _correlated(r, *s)),
    "correlated, 30% blank": lambda r, *s: _blanked(r, _correlated(r, *s), 0.3),
    "a tilted box": _tilted_box,
}


def noise_table(kind, seed, most_rows=5000):
    """From 100 rows up and from 2 to 20 columns, with as many small tables as large ones."""
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    rows, columns = np.exp(random.uniform(np.log([100, 2]), np.log([most_rows, 21]))).astype(int)
    return KINDS[kind](random, rows, columns)
