import bz2
import gzip
import io
import json
import lzma
import pickle
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from kmdesk.errors import InputError
from kmdesk.study.project.table import table_from_bytes, table_to_bytes
from kmdesk.tables.table import Kind

FRAME = pd.DataFrame({"a": [1.125, 2.25, None, 4.5], "b": [10, 30, 20, 70], "c": list("xyxé")})
CSV = FRAME.to_csv(index=False).encode()
ARFF = """% note
@RELATION r
@attribute a numeric
@attribute 'b' integer
@attribute c {x, y, 'é'}
@data
1.125,10,x
2.25, 30, 'y' % why
?,20,x,{2}
{0 4.5, 1 70, 2 é}
"""


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def saved(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


FILES = {
    **{
        o: FRAME.to_json(orient=o).encode()
        for o in ("records", "columns", "index", "split", "table")
    },
    "lines": FRAME.to_json(orient="records", lines=True).encode(),
    "utf-16": FRAME.to_json(orient="records").encode("utf-16"),
    "lists": json.dumps(FRAME.to_dict("list")).encode(),
    "rows": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]).encode(),
    "wrapped": json.dumps({"n": 4, "result": {"items": FRAME.to_dict("records")}}).encode(),
    "commented": f"// note\n```json\n{FRAME.to_json(orient='records')}\n```".encode(),
    "paged": json.dumps([{"page": 1}, FRAME.to_dict("records")]).encode(),
    "keyed": FRAME.assign(d=[[{"e": 1}]] * 4)
    .set_axis(list("pqrs"))
    .to_json(orient="index")
    .encode(),
    "arff": ARFF.encode(),
    "html": FRAME.to_html(index=False).encode(),
    "npy": saved(FRAME.to_records(index=False).astype([("a", ">f8"), ("b", "i2"), ("c", "U1")])),
    "gz": gzip.compress(CSV, mtime=0),
    "bz2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"README.txt": "words " * 99, "__MACOSX/._t.csv": "x", "d/t.csv": CSV}),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_table(read, name):
    table = read(FILES[name])
    np.testing.assert_array_equal(table.column("a").numbers, FRAME.a)
    np.testing.assert_array_equal(table.column("b").numbers, FRAME.b)
    assert table.column("c").cells() == list("xyxé")


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_a_table_or_a_message(read, name):
    random, content = np.random.default_rng(0), FILES[name]
    refused = 0
    for place in random.integers(8, len(content), 12):
        for damaged in (content[:place], content[:place] + random.bytes(3) + content[place + 3 :]):
            try:
                read(damaged)
            except InputError:
                refused += 1
    assert refused


def test_json_columns_may_hold_points(read):
    assert read('{"a": [1, 5], "p": [[1, 2], [3, 4]]}').names == ("a", "p.1", "p.2")


def test_a_lone_column_of_race_times_is_not_cut_at_its_colons(read):
    assert (
        read("result\n1:00:00\nDNF\n0:20:00\n2:00:00\n1:00:00\n0:40:00\n").columns[0].mean == 3600
    )


def test_nested_objects_are_flattened(read):
    table = read('{"p":{"x":1.5},"at":[3,4],"id":12345678901234567891}\n{"p":null,"late":true}')
    assert table.names == ("p.x", "at.1", "at.2", "id", "late")
    assert table.column("id").cells() == ["12345678901234567891", ""]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved(np.array([{}], object)), "pickled"),
        (pickle.dumps(FRAME), "pickle"),
        (saved(np.zeros((2, 2, 2))), "shape"),
        (saved(np.zeros((9, 2)))[:-1], "incomplete NumPy"),
        ('{"a":1}\n{"a":oops}\n', "damaged in line 2"),
        ("[" * 100_000, "nested too deeply"),
        (ARFF + "1,2", "Line 11 does not fit".lower()),
        (zipped({"a.png": "x", "b.png": "x"}), "no table"),
        (gzip.compress(gzip.compress(FILES["gz"])), "within archives"),
        (gzip.compress(b"1," * 20_000 + b"1\n"), "10,000 columns"),
        (gzip.compress(bytes(1 << 20)) * 200, "unpacks to more than 128 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_tables_of_an_archive_are_its_sheets(read):
    content = zipped({"small.csv": "q,r\n1,5\n7,2\n", "large.csv": CSV})
    assert "not 'small.csv'" in read(content).report.warnings[0]
    assert read(content, sheet="small.csv").names == ("q", "r")


def test_web_page_with_merged_cells_and_a_menu(read):
    table = read(
        "<html><table><tr><td>Home</table><table><tr><th>g<th>x<th>y"
        "<tr><td rowspan=2>A &amp; B<td>1.5<td><b>7</b><tr><td>2.5<td>9</table>"
    )
    assert [column.cells() for column in table.columns] == [
        ["A & B"] * 2,
        ["1.5", "2.5"],
        ["7", "9"],
    ]


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_keep_the_order_of_their_codes(read, tmp_path, write):
    frame = pd.DataFrame({"pain": [3, 1, 2, 10], "age": [30, 99, 41, 52]})
    labels = {"pain": {10: "Awful", 1: "None", 2: "Mild", 3: "Bad"}, "age": {99: "Refused"}}
    spss = write is pyreadstat.write_sav
    missing = {"missing_ranges": {"age": [99]}} if spss else {}
    write(frame, path := tmp_path / "survey", variable_value_labels=labels, **missing)
    table = table_from_bytes(*table_to_bytes(read(path)))
    pain, age = table.columns
    assert (pain.kind, pain.missing) == (Kind.CATEGORY, 0)
    assert pain.cells() == ["Bad", "None", "Mild", "Awful"]
    assert pain.order == ("None", "Mild", "Bad", "Awful")
    assert age.mean == (41 if spss else 55.5)
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(path.read_bytes()[: path.stat().st_size // 2])


@pytest.mark.parametrize("mark", "$^#@!*")
def test_unusual_separators(read, mark):
    table = read("name,x,y\nAnn Lee,1.5,2\nBo,2.5,7\nCy Do,4,9\n".replace(",", mark))
    assert (table.names, table.column("y").mean) == (("name", "x", "y"), 6)


@pytest.mark.parametrize("text", ["price\n$1\n$25\n$3\n", "a,cost $\nx,$1\ny,$25\nz,$3\n"])
def test_a_currency_is_no_separator(read, text):
    assert read(text).columns[-1].numbers.tolist() == [1, 25, 3]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp874", ["กรุงเทพ", "เชียงใหม่", "ภูเก็ต"]),
        ("euc_jp", ["さくら", "東京タワー", "大阪"]),
        ("cp852", ["Łódź", "Świętochłowice", "Częstochowa"]),
        ("iso8859-5", ["Москва", "Самара", "Новгород"]),
    ],
)
def test_legacy_code_pages(read, page, names):
    text = "city,n\n" + "".join(f"{name},{len(name)}\n" for name in names)
    assert read(text.encode(page)).column("city").cells() == names
