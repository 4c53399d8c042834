"""Tables without groups that are otherwise like the sample (UNPaC; Helgeson, Vock and Bair 2021).

Each variable is drawn from its nearest one-peaked distribution, with its own steps and spikes,
and the sample's gaps are put back. A copula ties the variables together. Categories of three
levels or more have no order for it to follow, and are shuffled.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from kmdesk.analysis.assessment.sample import Sample
from kmdesk.analysis.assessment.unimodal import Unimodal
from kmdesk.analysis.projection import principal_scores, standardized
from kmdesk.arrays import Floats

_MATCHING_ROUNDS, _FULL_STEPS = 8, 4
_ROWS_PER_SOURCE, _MOST_SOURCES = 25, 20  # More sources would be fitted to chance.
_UNMIXING_ROUNDS = 50


class References:
    """Each method yields ever more tables like `sample.values`."""

    def __init__(self, sample: Sample, random: Generator) -> None:
        self._values, self._random = sample.values, random
        self._gaps, self._nominal = np.isnan(sample.values), sample.nominal
        self._shapes = [
            Unimodal.nearest_to(column, keep=nominal)
            for column, nominal in zip(sample.values.T, self._nominal, strict=True)
        ]

    def correlated(self) -> Iterator[Floats]:
        """By a Gaussian copula: one cloud, however each of its columns is bent."""
        tied = np.outer(~self._nominal, ~self._nominal)
        target = _correlations(self._values)
        copula = np.where(tied, target, np.eye(len(tied)))
        # Steps and skew weaken correlations, so the copula's are raised (Ruscio, Kaczetow 2008).
        for done in range(1, _MATCHING_ROUNDS + 1):
            shortfall = target - _correlations(self._ranked_as(self._gaussian(copula)))
            copula += tied * shortfall / max(1, done - _FULL_STEPS)
        while True:
            yield self._ranked_as(self._gaussian(copula))

    def mixed(self) -> Iterator[Floats]:
        """By the copula of sums of independent one-peaked sources, as in a tilted box or wedge."""
        scores = standardized(self._values) * ~self._nominal
        sources = _independent_components(scores)
        mixing = sources.T @ scores / len(scores)
        shapes, rest = [Unimodal.nearest_to(each) for each in sources.T], scores - sources @ mixing
        while True:
            drawn = np.column_stack([shape.draw(self._random) for shape in shapes])
            drawn = _white(self._random.permuted(drawn, axis=0))
            yield self._ranked_as(drawn @ mixing + self._random.permutation(rest))

    def _gaussian(self, correlations: Floats) -> Floats:
        """With just these correlations: the data's have their sampling error already."""
        variances, axes = np.linalg.eigh(correlations)
        rank = min(len(variances), len(self._values) - 1)
        white = _white(self._random.standard_normal((len(self._values), rank)))
        return np.asarray(white @ (axes * np.sqrt(np.maximum(variances, 0))).T[-rank:])

    def _ranked_as(self, latent: Floats) -> Floats:
        """Fresh values for each variable, in the order that they have in `latent`."""
        latent = np.where(self._nominal, self._random.random(latent.shape), latent)
        ranks = np.where(self._gaps, np.inf, latent).argsort(axis=0)
        drawn = np.full(latent.shape, np.nan)
        for variable, shape in enumerate(self._shapes):
            rising = shape.draw(self._random)
            drawn[ranks[: len(rising), variable], variable] = rising
        return drawn


def _correlations(values: Floats) -> Floats:
    scores = standardized(values)
    return scores.T @ scores / len(scores)


def _white(values: Floats) -> Floats:
    """The nearest columns that have a variance of 1 and no correlation."""
    return _orthonormal(values - values.mean(axis=0)) * math.sqrt(len(values))


def _orthonormal(columns: Floats) -> Floats:
    left, _, right = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(left @ right)


def _independent_components(scores: Floats) -> Floats:
    """FastICA (Hyvarinen 1999) on skewness and kurtosis together."""
    count = int(np.clip(len(scores) // _ROWS_PER_SOURCE, 1, _MOST_SOURCES))
    white = standardized(principal_scores(scores, count))
    turn = np.eye(white.shape[1])
    for _ in range(_UNMIXING_ROUNDS):
        sources = white @ turn
        squares = sources * sources
        skewness, excess = (squares * sources).mean(axis=0), (squares * squares).mean(axis=0) - 3
        pulls = skewness * squares + excess / 3 * (squares - 3) * sources
        turn = _orthonormal(white.T @ pulls)
    return white @ turn
