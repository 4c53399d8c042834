"""Another number of clusters from the tree that a result already has."""

from dataclasses import replace

from kmdesk.engine.methods.trees.cutting import keep_tree
from kmdesk.engine.search import search
from kmdesk.jobs import Job
from kmdesk.study.clusters.study import Study


def recut(study: Study, k: int) -> Job[Study]:
    """A method that was chosen for the study becomes its own, so that a rerun agrees."""
    clustering = study.clustering
    assert clustering is not None
    assert clustering.result.tree is not None
    settings = study.settings.following(clustering.result.decision).with_k(k)
    study = replace(study, settings=settings, cluster_names=())
    keep_tree(clustering.space, study.method.name, study.settings, clustering.result.tree)
    result = yield from search(clustering.space, study.settings_in_use)
    return replace(study, clustering=replace(clustering, result=result))
