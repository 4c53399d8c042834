"""Another number of clusters from the tree that a result already has."""

from dataclasses import replace

from kmdesk.engine.methods.trees.cutting import keep_tree
from kmdesk.engine.search import search
from kmdesk.jobs import Job
from kmdesk.study.clusters.study import Study


def can_recut(study: Study) -> bool:
    """Whether there is a tree, and the settings name the method that grew it."""
    has_tree = study.clustering is not None and study.clustering.result.tree is not None
    return has_tree and study.settings_in_use.method is study.method


def recut(study: Study, k: int) -> Job[Study]:
    clustering = study.clustering
    assert clustering is not None
    assert clustering.result.tree is not None
    study = replace(study, settings=study.settings.with_k(k), cluster_names=())
    keep_tree(clustering.space, study.method.name, study.settings, clustering.result.tree)
    result = yield from search(clustering.space, study.settings_in_use)
    return replace(study, clustering=replace(clustering, result=result))
