"""What is known about one k, and how much of it counts as proof."""

from collections.abc import Container
from dataclasses import dataclass

from kmdesk.analysis.gap import Gap
from kmdesk.analysis.scores import Picks, Score
from kmdesk.analysis.valleys import Valley

# In standard errors. Three allow for trying many k; two do for a k that is singled out already.
CERTAIN = 3.0
_LIKELY = 2.0
# Many rows make any departure from the reference box certain, that of a disc or a triangle too.
# Clusters that overlap must also cost this much less than noise (in logarithms, so about 10%).
LEAST_RISE = 0.1
# Two Gaussians leave valleys of these depths when about 3 and 3.7 standard deviations apart.
SHALLOW = 0.2
_DEEP = 0.5
# Kaufman and Rousseeuw's limit for a reasonable structure.
_GOOD_SILHOUETTE = 0.5
# The mean membership of two Gaussians that are 3.7 standard deviations apart.
_SURE = 0.968


@dataclass(frozen=True)
class Evidence:
    score: Score
    gap: Gap | None
    valley: Valley  # the weakest between neighboring clusters
    strays: int = 0  # clusters of a row or two, where the others have many
    sureness: float = 0.0  # of a mixture: the least of its clusters' mean memberships

    @property
    def k(self) -> int:
        return self.score.k

    @property
    def has_deep_valleys(self) -> bool:
        return self.valley.depth >= _DEEP

    @property
    def has_separate_gaussians(self) -> bool:
        return self.k > 1 and self.sureness >= _SURE

    @property
    def beats_noise(self) -> bool:
        """Whether the cost is clearly, and by a useful margin, below that of noise."""
        return self._rises(CERTAIN, LEAST_RISE)

    @property
    def may_beat_noise(self) -> bool:
        return self._rises(_LIKELY, LEAST_RISE)

    def hints_at_clusters(self, picks: Picks) -> bool:
        """Whether there is enough here to doubt a verdict of no structure."""
        return self.may_beat_noise or (self.k == picks.gap and self._rises(1.0, LEAST_RISE))

    def is_separate(self, picks: Picks, knees: Container[int]) -> bool:
        """Whether the rows thin out between all neighboring clusters."""
        if self.valley.certainty >= CERTAIN and self.valley.depth >= SHALLOW:
            return True
        # Small clusters cannot show a certain valley, so there the scores must bear it out.
        # Clusters within groups make a second knee, behind the sharper one of the groups.
        second_knee = self.k in knees and self.k == picks.bic
        if self.k not in (picks.elbow, picks.silhouette) and not second_knee:
            return False
        if self.has_deep_valleys and self.gap is None:
            return self.valley.certainty >= _LIKELY and self.has_good_silhouette
        if self.has_deep_valleys:
            return self._rises(CERTAIN, 0.0)
        votes = (picks.elbow, picks.silhouette, picks.gap).count(self.k)
        return self.valley.depth > 0 and votes >= 2 and self.beats_noise

    @property
    def has_good_silhouette(self) -> bool:
        return (self.score.silhouette or 0.0) >= _GOOD_SILHOUETTE

    def _rises(self, errors: float, least: float) -> bool:
        return rises(self.gap, errors, least)


def rises(gap: Gap | None, errors: float, least: float) -> bool:
    """Whether the gap lies above that of k = 1 by so many errors, and by at least `least`."""
    return gap is not None and gap.rise > max(errors * gap.rise_error, least)
