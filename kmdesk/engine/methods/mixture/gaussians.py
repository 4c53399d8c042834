"""A mixture's parameters, and the likeliest ones for given memberships: EM's M step."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kmdesk.arrays import Floats, Mask
from kmdesk.engine.options import Covariance
from kmdesk.engine.snapshot import Model

_TINY = np.finfo(float).tiny


class Moments(NamedTuple):
    """Sums over the rows, each counted by its weight times its membership."""

    masses: Floats  # (k,)
    steps: Floats  # (k, d) from the means; sums of small steps keep their digits
    products: Floats  # of those steps, shaped like the covariances


@dataclass(frozen=True, eq=False)
class Gaussians:
    shares: Floats  # (k,) adding up to 1
    means: Floats  # (k, d)
    covariances: Floats  # (k, d, d), or their diagonals (k, d) if nothing else can be there
    floors: Floats  # (d,) the least variances; 0 marks a column that the mixture ignores

    @classmethod
    def of(cls, model: Model) -> Self:
        return cls(model["shares"], model["means"], model["covariances"], model["floors"][0])

    def as_model(self) -> Model:
        return {
            "shares": self.shares,
            "means": self.means,
            "covariances": self.covariances,
            "floors": np.tile(self.floors, (len(self.shares), 1)),
        }

    @property
    def tilted(self) -> bool:
        return self.covariances.ndim == 3

    def marginal(self, columns: Mask) -> "Gaussians":
        """The mixture as it is seen in these columns alone."""
        kept = self.covariances[:, columns]
        kept = kept[:, :, columns] if self.tilted else kept
        return Gaussians(self.shares, self.means[:, columns], kept, self.floors[columns])

    def among(self, columns: Mask, row: Floats) -> "Gaussians":
        """The reverse: these are its columns, and all others are constant, as in `row`."""
        if columns.all():
            return self
        k, d, at = len(self.shares), len(columns), np.flatnonzero(columns)
        means, floors = np.tile(row, (k, 1)), np.zeros(d)
        means[:, at], floors[at] = self.means, self.floors
        if self.tilted:
            covariances = np.zeros((k, d, d))
            covariances[:, at[:, None], at] = self.covariances
        else:
            covariances = np.zeros((k, d))
            covariances[:, at] = self.covariances
        return Gaussians(self.shares, means, covariances, floors)

    @cached_property
    def whitening(self) -> tuple[Floats, Floats]:
        """The kernel's factors, and the logarithm of each share times its highest density."""
        k, d = self.means.shape
        if self.tilted and d:
            # Cholesky's method would fail on a covariance that rounding has made singular.
            variances, axes = _in_floors(self.covariances, self.floors)
            whitening = (axes / np.sqrt(variances)[:, None, :]).transpose(0, 2, 1)
            triangles = np.linalg.qr(whitening, mode="r") / np.sqrt(self.floors)
            rows, columns = np.triu_indices(d)
            factors = np.zeros((k, d, d))
            factors[:, rows, columns - rows] = triangles[:, rows, columns]
            log_volumes = np.log(variances).sum(axis=1) + np.log(self.floors).sum()
        else:
            variances = self.covariances.reshape(k, d)
            factors = 1 / np.sqrt(variances)[:, :, None]
            log_volumes = np.log(variances).sum(axis=1)
        return factors, np.log(self.shares) - (d * np.log(2 * np.pi) + log_volumes) / 2


def maximize(gaussians: Gaussians, moments: Moments, kind: Covariance) -> Gaussians:
    """Each Gaussian takes the share, mean and covariance of the rows that belong to it.

    Raising what is thinner than the floors gives the likeliest covariance that respects them.
    So the likelihood still rises in every round, which adding to the diagonal would not ensure.
    """
    masses, floors = np.maximum(moments.masses, _TINY), gaussians.floors
    shares, moves = masses / masses.sum(), moments.steps / masses[:, None]
    if gaussians.tilted:
        spreads = moments.products / masses[:, None, None] - moves[:, :, None] * moves[:, None, :]
        if kind is Covariance.TIED:
            spreads = np.einsum("k,kij->ij", shares, spreads)[None]
        variances, axes = _in_floors(spreads, floors)
        axes = axes * np.sqrt(floors)[:, None]
        spreads = (axes * variances[:, None, :]) @ axes.transpose(0, 2, 1)
    else:
        spreads = moments.products / masses[:, None] - moves**2
        if kind is Covariance.SPHERICAL and len(floors):
            spreads = spreads.mean(axis=1, keepdims=True)
        spreads = np.maximum(spreads, floors)
    covariances = np.broadcast_to(spreads, gaussians.covariances.shape)
    return Gaussians(shares, gaussians.means + moves, covariances, floors)


def count_parameters(kind: Covariance, k: int, d: int) -> int:
    """The numbers that a mixture is free to choose."""
    in_covariances = {
        Covariance.FULL: k * d * (d + 1) // 2,
        Covariance.TIED: d * (d + 1) // 2,
        Covariance.DIAGONAL: k * d,
        Covariance.SPHERICAL: k,
    }
    return (k - 1) + k * d + in_covariances[kind]


def _in_floors(covariances: Floats, floors: Floats) -> tuple[Floats, Floats]:
    """The variances along their axes, and those axes, in units that make every floor 1."""
    widths = np.sqrt(floors)
    variances, axes = np.linalg.eigh(covariances / widths / widths[:, None])
    return np.maximum(variances, 1.0), axes
