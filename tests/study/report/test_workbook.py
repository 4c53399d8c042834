from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from kmdesk.jobs import finish
from kmdesk.study.project.file import open_study
from kmdesk.study.report.build import build_report
from kmdesk.study.report.files.save import save_report
from kmdesk.study.report.files.workbook import size_warnings
from kmdesk.tables.table import Table

PROJECT = Path(__file__).parents[1] / "project" / "fixtures" / "version-1.kmdesk"


@pytest.mark.parametrize(
    ("text", "cut"),
    [("é" * 32_767, False), ("a" * 32_768, True), ("😀" * 16_384, True)],
    ids=["fits", "long", "pairs"],
)
def test_texts_that_excel_cuts_are_pointed_out(text, cut):
    assert len(size_warnings(Table.from_arrays("t", {"note": ["a", text]}))) == cut


def test_odd_text_is_written(tmp_path):
    study = finish(open_study(PROJECT))
    report = replace(finish(build_report(study)), table_name="caf\udce9.csv")
    command = f"<r>{'a' * 40_000}</r>"
    path = finish(save_report(report, study, command, tmp_path / "a.xlsx"))
    first, *_, last = openpyxl.load_workbook(path)["Summary"]["A"]
    assert (first.value, last.value) == ("caf?.csv", command[:32_767])
