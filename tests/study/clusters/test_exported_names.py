from dataclasses import replace
from pathlib import Path

from kmdesk.jobs import finish
from kmdesk.study.clusters.exports import centers_sheet, result_table
from kmdesk.study.clusters.insight_sheets import cross_table_sheet
from kmdesk.study.clusters.insights import compare_with_groups
from kmdesk.study.clusters.predict import predict_file
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.topics import suggest_names
from kmdesk.study.views.sample_scenes import iris_study
from kmdesk.tables.table import ReadOptions


def test_cluster_that_was_not_renamed_exports_its_default_name():
    study = replace(finish(run_study(iris_study())), cluster_names=("", "Middle", ""))
    names = ["Cluster 1", "Middle", "Cluster 3"]
    assigned = finish(predict_file(study, Path("sample:iris"), ReadOptions())).table
    for table in (result_table(study), assigned):
        numbers = table.column("cluster").cells()
        assert table.column("cluster_name").cells() == [names[int(n) - 1] for n in numbers]
    for sheet in (centers_sheet(study), cross_table_sheet(study, compare_with_groups(study))):
        assert list(sheet["cluster_name"]) == names


def test_suggested_names_yield_to_typed_ones_and_end_with_their_result():
    study = finish(run_study(iris_study()))
    suggest_names(study, ["Small", "Medium", "Large"])
    assert list(centers_sheet(study)["cluster_name"]) == ["Small", "Medium", "Large"]
    typed = replace(study, cluster_names=("", "Middle", ""))
    assert list(centers_sheet(typed)["cluster_name"]) == ["Small", "Middle", "Large"]
    assert "cluster_name" not in centers_sheet(finish(run_study(study)))
