"""Lloyd's algorithm, for k-means and k-medians alike."""

from kmdesk.engine.methods.centers.partition import Partition
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import Step, Steps


def lloyd(partition: Partition, rounds: range, tol: float) -> Steps[tuple[int, bool]]:
    """Alternate moving centers and assigning rows until no row changes cluster.

    Returns the last round's number and whether it converged. No cluster is left empty.
    """
    iteration = rounds.start - 1
    for iteration in rounds:
        longest_move = partition.move_centers()
        yield Step(Phase.MOVE, iteration, partition)
        changed = partition.assign_rows()
        yield Step(Phase.ASSIGN, iteration, partition)
        if (not changed or longest_move <= tol) and not partition.has_empty_cluster:
            return iteration, True
    while partition.has_empty_cluster and partition.restart_empty_clusters():
        yield Step(Phase.MOVE, iteration, partition)
        partition.assign_rows()
        yield Step(Phase.ASSIGN, iteration, partition)
    return iteration, False
