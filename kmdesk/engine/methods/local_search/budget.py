"""How long the search for a better minimum goes on. It counts work, never time, so runs repeat."""

from kmdesk.engine.options import Effort, Options
from kmdesk.jobs import Progress

# A unit of work is about a nanosecond on a desktop processor.
_WORK = {Effort.PLAIN: 0.0, Effort.NORMAL: 1.5e8, Effort.THOROUGH: 2.5e9}
# Trials in a row without gain before giving up: so many, and so many more for each cluster.
_PATIENCE = {Effort.PLAIN: (0, 0), Effort.NORMAL: (0, 20), Effort.THOROUGH: (200, 200)}
# A gain of this share of one cluster's cost means a center was misplaced. There may be more
# of those, so the search goes on a little even when its work is used up.
_LARGE_GAIN = 0.1
_TRIALS_AFTER_LARGE_GAIN = 6
_PASSES_IN_A_TRIAL = 20


class Budget:
    def __init__(self, options: Options, pass_work: float, share: float = 1.0) -> None:
        """`pass_work` is the work of one pass; `share` is how much of the effort to spend."""
        least, per_cluster = _PATIENCE[options.effort]
        self.trials = 0
        self._k = options.k
        self._most_trials = options.trials
        self._passes_allowed = share * _WORK[options.effort] / pass_work
        self._patience = share * (least + per_cluster * options.k)
        self._passes = 0.0
        self._last_gain = self._last_large_gain = 0
        self._progress = Progress("Looking for a better minimum", 0.0)

    def affords_trial(self) -> bool:
        """Whether the work allowed covers the least number of trials."""
        return self._passes_allowed >= _TRIALS_AFTER_LARGE_GAIN * _PASSES_IN_A_TRIAL

    def allows_trial(self) -> bool:
        """Whether to make another trial; if so, it is counted."""
        if self._most_trials is not None:
            used = self.trials / self._most_trials if self._most_trials else 1.0
        else:
            fruitless = (self.trials - self._last_gain) / self._patience
            used = max(self._passes / self._passes_allowed, fruitless)
            if self.trials - self._last_large_gain < _TRIALS_AFTER_LARGE_GAIN:
                used = min(used, 0.99)
        if used >= 1:
            return False
        self.trials += 1
        self._progress = Progress(self._progress.text, max(used, self._progress.fraction or 0.0))
        return True

    def spend(self, passes: float) -> None:
        self._passes += passes

    def note_gain(self, share_of_cost: float) -> None:
        self._last_gain = self.trials
        if share_of_cost * self._k > _LARGE_GAIN:
            self._last_large_gain = self.trials

    def progress(self) -> Progress:
        return self._progress
