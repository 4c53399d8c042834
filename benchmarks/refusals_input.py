"""Files just past a limit, made cheaply: by repeating bytes, or with a header that promises more.

Each function takes the path and then the size.
"""

import bz2
import gzip
import io
import json
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl
import pyreadstat
import xlsxwriter
from PIL import Image

MB = 1 << 20


def _repeated(unit: str, times: int) -> Iterator[bytes]:
    at_once = max(MB // len(unit), 1)
    block = unit.encode() * at_once
    yield from [block] * (times // at_once)
    yield unit.encode() * (times % at_once)


def _write(path: Path, head: str, unit: str, times: int, tail: str = "") -> None:
    with path.open("wb") as file:
        file.writelines(chain([head.encode()], _repeated(unit, times), [tail.encode()]))


def _names(columns: int) -> list[str]:
    return [f"c{place}" for place in range(columns)]


def _line(columns: int) -> str:
    return ",".join(str(place % 7 + 1) for place in range(columns))


def text(path: Path, rows: int, columns: int) -> None:
    _write(path, ",".join(_names(columns)) + "\n", _line(columns) + "\n", rows)


def bare_text(path: Path, rows: int, columns: int) -> None:
    _write(path, "", _line(columns).replace(",", " ") + "\n", rows)


def quoted_text(path: Path, rows: int, columns: int) -> None:
    head = "Sales by shop\n\nnote," + ",".join(_names(columns - 1)) + "\n"
    _write(path, head, f'"a\nb",{_line(columns - 1)}\n', rows)


def one_line(path: Path, size: int) -> None:
    _write(path, "a,b\n1,", "x", size, "\n")


def packed_text(path: Path, rows: int, columns: int) -> None:
    """Stored, since repeated bytes would pack so well that the archive's limit came first."""
    text(plain := path.with_name("table.csv"), rows, columns)
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.write(plain, plain.name)
    else:
        with plain.open("rb") as source, gzip.open(path, "wb", 0) as target:
            target.writelines(iter(lambda: source.read(MB), b""))
    plain.unlink()


def json_lines(path: Path, rows: int, columns: int) -> None:
    record = json.dumps(dict.fromkeys(_names(columns), 1), separators=(",", ":"))
    _write(path, "", record + "\n", rows)


def sparse_json_lines(path: Path, rows: int, columns: int) -> None:
    _write(path, json.dumps(dict.fromkeys(_names(columns), 1)) + "\n", '{"c0":1}\n', rows - 1)


def json_records(path: Path, rows: int, columns: int) -> None:
    record = json.dumps(dict.fromkeys(_names(columns), 1))
    _write(path, '{"meta": {}, "data": [' + record, "," + record, rows - 1, "]}")


def json_rows(path: Path, rows: int, columns: int) -> None:
    _write(path, f"[[{_line(columns)}]", f",[{_line(columns)}]", rows - 1, "]")


def arff(path: Path, rows: int, columns: int) -> None:
    attributes = "".join(f"@attribute {name} numeric\n" for name in _names(columns))
    _write(path, f"@relation r\n{attributes}@data\n", _line(columns) + "\n", rows)


def web_page(path: Path, rows: int, columns: int) -> None:
    head = "".join(f"<th>{name}" for name in _names(columns))
    _write(path, f"<table><tr>{head}", "<tr>" + "<td>1" * columns, rows, "</table>")


def parquet(path: Path, rows: int, columns: int) -> None:
    column = pl.repeat(True, rows, eager=True)
    pl.DataFrame([column.alias(name) for name in _names(columns)]).write_parquet(path)


def npy(path: Path, rows: int, columns: int) -> None:
    np.lib.format.open_memmap(path, "w+", np.uint8, (rows, columns))


def statistics(path: Path, rows: int, columns: int) -> None:
    """One row, and the count in the header changed."""
    frame = pl.DataFrame({name: [1.0] for name in _names(columns)})
    (pyreadstat.write_sav if path.suffix == ".sav" else pyreadstat.write_dta)(frame, path)
    data = bytearray(path.read_bytes())
    struct.pack_into("<i", data, 80 if path.suffix == ".sav" else data.index(b"<N>") + 3, rows)
    path.write_bytes(data)


def workbook(path: Path, rows: int, columns: int) -> None:
    """A first row, and one cell in the last."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, _names(columns))
        sheet.write_row(rows - 1, 0, [1] * columns)


def full_workbook(path: Path, rows: int, columns: int) -> None:
    workbook(frame := path.with_name("frame.xlsx"), 2, columns)
    letters = map(xlsxwriter.utility.xl_col_to_name, range(columns))
    row = '<row r="#">' + "".join(f'<c r="{name}#"><v>1</v></c>' for name in letters) + "</row>"
    sheet = "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(frame) as source, _zip(path) as archive:
        for name in set(source.namelist()) - {sheet}:
            archive.writestr(name, source.read(name))
        with archive.open(sheet, "w") as part:
            part.write(b"<worksheet><sheetData>")
            part.writelines(row.replace("#", str(at)).encode() for at in range(1, rows + 1))
            part.write(b"</sheetData></worksheet>")


def open_document(path: Path, rows: int, columns: int) -> None:
    cell = '<table:table-cell office:value-type="float" office:value="1" '
    cell += f'table:number-columns-repeated="{columns}"/>'
    with _zip(path) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="S">'
            f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def _zip(path: Path) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)


def swelling(path: Path, megabytes: int, inflation: int = 0) -> None:
    """A stream of that size unpacked. With `inflation`, it is only so many times its own size."""
    noise = np.random.default_rng(0).bytes(MB // inflation if inflation else 0)
    pack = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}[path.suffix]
    path.write_bytes(pack(noise.ljust(MB)) * megabytes)


def swelling_zip(path: Path, name: str, megabytes: int, inflation: int = 0) -> None:
    """The size is the one that the archive's list of files declares."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(name, bytes(megabytes * MB // inflation if inflation else 100))
        archive.getinfo(name).file_size = megabytes * MB


def members(path: Path, count: int) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name in _names(count):
            archive.writestr(name, "")


def project(path: Path, rows: int, columns: int) -> None:
    """A real project with another table in it."""
    from kmdesk.cli.main import run

    run(["cluster", "sample:iris", "-k", "2", "--save", str(small := path.with_stem("s"))], id)
    parquet(table := path.with_name("table"), rows, columns * 3)
    with zipfile.ZipFile(small) as source, zipfile.ZipFile(path, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, table.read_bytes() if ".parquet" in name else source.read(name))


def folder(path: Path, size: int) -> None:
    path.mkdir()
    with (path / "long.txt").open("wb") as file:
        file.truncate(size)


def picture(path: Path, width: int, height: int) -> None:
    image = Image.new("L" if path.suffix == ".jpg" else "1", (width, height))
    quickly = {"method": 0, "quality": 0, "lossless": True} if path.suffix == ".webp" else {}
    image.save(path, **quickly)


def vast_png(path: Path, width: int, height: int) -> None:
    Image.new("1", (1, 1)).save(stream := io.BytesIO(), "PNG")
    data = bytearray(stream.getvalue())
    struct.pack_into(">II", data, 16, width, height)
    struct.pack_into(">I", data, 29, zlib.crc32(data[12:29]))
    path.write_bytes(data)


def animation(path: Path, frames: int, side: int) -> None:
    two = [Image.new("L", (side, side), level) for level in (0, 255)]
    rest = [two[at % 2] for at in range(1, frames)]
    two[0].save(path, save_all=True, append_images=rest, duration=20, method=0, lossless=True)


def palette(path: Path, colors: int) -> None:
    path.write_text("".join(f"{color:06x}\n" for color in range(colors)))


def numbers(path: Path, rows: int, columns: int) -> None:
    values = np.random.default_rng(0).normal(size=(rows, columns)).round(4)
    pl.DataFrame(values, _names(columns)).write_csv(path)


def categories(path: Path, rows: int, columns: int, levels: int) -> None:
    cells = pl.Series([f"kind {chr(97 + at % 26)}{at % levels}" for at in range(levels)])
    cells = pl.concat([cells] * -(-rows // levels))[:rows]
    frame = pl.DataFrame([cells.alias(name) for name in _names(columns)])
    frame.with_columns(x=np.random.default_rng(0).normal(size=rows).round(2)).write_csv(path)
