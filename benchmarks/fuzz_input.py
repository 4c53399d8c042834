"""What the fuzzer feeds the readers: sound files, and ways to spoil them."""

import copy
import csv
import io
import json
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
PROJECTS = ("tests/study/project/fixtures", "tests/compatibility/released")
# Kinds of column, between bars: {n} is a small number, {d} a digit and {w} a word.
COLUMNS = """{n}|{n}.{d}|-{n},{d}{d}|{d}.{d}{d}{d}|{n},{d}{d}{d}.{d}|{n} {d}00,{d}|{d}e{n}|{d}|1
${n}|{n} €|{n}%|({n})|{n}-|{n} kg|<{n}|{n}k|{d}/{d}|{d} {d}/{d}|{n}-{n}|{n}+|{n}'{d}00|="{n}"|'{n}
20{d}{d}-0{d}-1{d}|{d}/{d}/20{d}{d}|{d} Mar 20{d}{d}|2020-01-0{d}T0{d}:00:00Z|202{d}010{d}|Q{d} 2020
{n}:{d}{d}|{d}:0{d}:0{d}.{d}|{d}h {n}m|{n} days|PT{n}M|{d} days 0{d}:00:00|{d}:{d}0 PM|{n} min
{n}°{n}'{n}"N|{n}.{n} W|{n}.{n}, {n}.{n}|00{n}|ID-{n}|{n}{n}{n}{n}{n}{n}{n}{n}{n}{n}|0x{n}
{w}|{w} {w}|{w} {w} {w} and the {w} of {w} {w}.|{w}@{w}.com|{d} - {w}
{d}e30{d}|{d}e15{d}|{d}e-16{d}|{d}e-3{d}{d}"""
WORDS = "low medium high yes no true false agree disagree red Zürich 東京 total S M L never"
NAMES = """id,name,lat,lon,latitude,longitude,date,year,age,price ($),zip,x,y,Total,weight,text,,1
2020,cluster,distance,Unnamed: 0,Q1,StartDate,duration,count,class,*,^a.*$,literal,len"""
ODD = [
    *"\"',;\t|\r\n\0\\#%=+-.:/()[]{}<>&*?$^ ",
    *"\x1a\x0b\x1c\x85\xa0\u2028\ufeff\u200b\u202e−²½٣３İßﬃ😀",
    *("", '""', "\r\n", "\n\n", "NA", "nan", "inf", "-inf", "#DIV/0!", "-999", "null", "sep=;\n"),
    *("1e308", "-1.7e308", "5e-324", "1e999", "-0", "9" * 20, "9" * 400, "9" * 5000, "1/0"),
    *("0000-00-00", "9999-12-31", "31/02/2020", "99:99:99", "Total", "Sum", "Source: us", "---"),
    *('{"ImportId":"Q1"}', "\\ud800", "\\u0000", "[" * 3000, " " * 3000, "a" * 140_000, "1," * 999),
    *("<table>", "</table>", "<tr>", "<td colspan=0>", "<td rowspan=999>", "<![", "<!--", "&#"),
    *("@data\n", "@attribute a {", "Channels: RGBA\n", "GIMP Palette\n", "#fff", "rgb(1,2,3)"),
]
VALUES = [
    *(None, True, False, 0, 1, -1, 2, 3, 257, 2**31, 2**63, 10**400, 0.5, -0.5, 1e308, 5e-324),
    *(float("nan"), float("inf"), "", "x", "inf", "1", "\ud800", "\0", [], {}, [[]], [0], ["x"]),
    *("number", "log", "category", "ordered", "words", "latitude", "longitude", "skip", "date"),
    *("id", "text", "duration", "greatcircle", "tied", "folder"),
    *("gmm", "ward", "hdbscan", "auto", "kmeans", "kmedoids", "cosine", "manhattan", "fill"),
]
FLOATS = (0, -1, 1, 2, 0.5, 99, 2**31 - 1, 1e-320, 1e-160, 1e160, 1e308, -1e308, np.nan, np.inf)
ENCODINGS = (*["utf-8"] * 12, "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "shift_jis")
PALETTES = (
    (".hex", "ff0000\n#00ff0080 ; green\n// note\n0x0000ff, abc\n"),
    (".gpl", "GIMP Palette\nName: a\nColumns: 2\n#\n255   0   0\tred\n  0 128 255 #0080ff\n"),
    (".gpl", "GIMP Palette\nChannels: RGBA\n#\n1 2 3 4 a\n5 6 7 255 b\n"),
    (".csv", "hex,red,green,blue,alpha,share\n#ff0000,255,0,0,255,0.5\n#00000000,0,0,0,0,0.5\n"),
    (".csv", 'sep=;\nname;R;G;B\n"a";1;2;3\nb;4,0;5;6\n'),
    (".csv", "1,2,3\n4,5,6,7\n#fff,#000\n"),
)

File = tuple[str, bytes]  # its suffix and content


class Inputs(random.Random):
    """`sound_*` makes a file for a reader, and `spoiled` changes any file."""

    def sound_delimited(self) -> File:
        rows = self._rows()
        for _ in range(self.choice((0, 0, 1, 2))):  # titles, second headers, totals and notes
            extra = self.choice(([], [self.choice(ODD)], rows[0], ["Total", *rows[-1][1:]]))
            rows.insert(self.choice((0, 1, len(rows), self.randrange(len(rows)))), extra)
        mark, text = self.choice(",,,;;\t| "), io.StringIO()
        if self.random() < 0.2:
            text.writelines(mark.join(cell.rjust(9) for cell in row) + "\n" for row in rows)
        else:
            csv.writer(text, delimiter=mark, quoting=self.choice((0, 0, 1))).writerows(rows)
        return ".csv", text.getvalue().encode(self.choice(ENCODINGS), "replace")

    def sound_palette(self) -> File:
        suffix, text = self.choice(PALETTES)
        return suffix, text.encode(self.choice(ENCODINGS))

    def sound_project(self) -> File:
        paths = sorted(path for folder in PROJECTS for path in (ROOT / folder).glob("*.kmdesk"))
        return ".kmdesk", self.choice(paths).read_bytes()

    def sound_json(self) -> File:
        names, *rows = self._rows()
        rows = [[float(c) if re.fullmatch(r"\d+\.?\d*", c) else c for c in row] for row in rows]
        records = [dict(zip(names, row, strict=True)) for row in rows]
        columns = {name: [row[place] for row in rows] for place, name in enumerate(names)}
        shapes = (records, [names, *rows], columns, {"columns": names, "data": rows})
        value = self.choice((*shapes, dict(enumerate(records)), {"page": {"items": records}}))
        if isinstance(value, list) and self.random() < 0.5:
            return ".jsonl", "\n".join(map(json.dumps, value)).encode()
        return ".json", json.dumps(value).encode()

    def sound_arff(self) -> File:
        names, *rows = self._rows()
        kinds = ("numeric", "string", "{low,'a b'}", "date 'yyyy'", "relational")
        lines = ["% note", "@relation r"]
        lines += [
            f"@attribute {name!r} {self.choices(kinds, (9, 9, 9, 3, 1))[0]}" for name in names
        ]
        sparse = ["{" + ",".join(f"{n} {c!r}" for n, c in enumerate(row)) + "}" for row in rows]
        lines += ["@data", *self.choice((sparse, [",".join(map(repr, row)) for row in rows]))]
        return ".arff", "\n".join(lines).encode(errors="replace")

    def sound_html(self) -> File:
        tags = (*["<td>"] * 20, "<th>", "<td colspan=2>", "<td rowspan=3>", "<Cell ss:Index='4'>")
        rows = ("".join(self.choice(tags) + cell for cell in row) for row in self._rows())
        page = f"<html><meta charset=utf-8><table><tr>{'</tr><tr>'.join(rows)}</table></html>"
        return ".html", page.encode(errors="replace")

    def spoiled(self, file: File) -> File:
        suffix, data = file
        spoil = {".kmdesk": self._archive, ".json": self._json}.get(suffix, self._text)
        for _ in range(self.choice((1, 1, 1, 2, 4))):
            data = spoil(data)
        return suffix, data[: 1 << 19]

    def _rows(self) -> list[list[str]]:
        def filled(form: str) -> str:
            parts = {"n": range(100), "d": range(10), "w": WORDS.split()}
            return re.sub(r"\{(\w)\}", lambda part: str(self.choice(parts[part[1]])), form)

        forms = self.choices(re.split(r"[|\n]", COLUMNS), k=self.randint(1, 5))
        count, odd = self.choice((0, 1, 2, 3, 5, 12, 40, 150)), self.choice((0, 0, 0.02, 0.2))
        rows = [
            [self.choice(ODD)[:500] if self.random() < odd else filled(form) for form in forms]
            for _ in range(count)
        ]
        return [self.choices(re.split("[,\n]", NAMES), k=len(forms)), *rows]

    def _text(self, data: bytes) -> bytes:
        """Drops, repeats, moves or replaces a line, a cell, a word or a byte."""
        cut = self.choice((rb"(\n)", rb"([,;\t|\n])", rb"(\w+)", rb"(?s)(.)"))
        parts, odd = re.split(cut, data), self.choice(ODD).encode()
        at = self.randrange(len(parts))
        old = parts[at]
        if self.random() < 0.1:
            return data.replace(old, odd[:20]) if old else b"".join(parts[:at])
        again = b"".join(parts[at : at + 2])[:500] * self.choice((2, 30, 1000))
        new = (b"", odd, odd, old + odd, odd + old, again, self.choice(parts), self.randbytes(1))
        parts[at] = self.choice(new)
        return b"".join(parts)

    def _json(self, data: bytes) -> bytes:
        """Drops, repeats or replaces one value at any depth."""
        with suppress(ValueError, RecursionError):
            top = [json.loads(data)]
            places = [(top, 0)]
            for parent, key in places:
                if isinstance(value := parent[key], dict | list):
                    keys = value if isinstance(value, dict) else range(len(value))
                    places += [(value, inner) for inner in keys]
            (parent, key), (other, other_key) = self.choices(places, k=2)
            old, way = parent[key], self.random()
            alike = [p[k] for p, k in places if type(p[k]) is type(old)]
            alike += [value for value in VALUES if type(value) is type(old)]
            if way < 0.05:
                return self._text(data)
            if way < 0.15 and parent is not top:
                del parent[key]
            elif way < 0.25 and isinstance(old, list):
                parent[key] = self.choice((old * 2, old[::-1], old[1:]))
            else:
                new = self.choice(alike if way < 0.7 else [*VALUES, *[other[other_key]] * 20])
                parent[key] = copy.deepcopy(new)
            return json.dumps(top[0]).encode()
        return self._text(data)

    def _archive(self, data: bytes) -> bytes:
        """Changes a member and packs it again, so that its checksum is right."""
        ways = {"json": self._json, "npy": self._array, "parquet": self._frame, "png": self._png}
        # These libraries have many ways to refuse what was spoiled before.
        with suppress(Exception, pl.exceptions.PanicException), np.errstate(all="ignore"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = {name: archive.read(name) for name in archive.namelist()}
            weights = [{"json": 8, "parquet": 4}.get(n.rpartition(".")[2], 1) for n in members]
            name, way = self.choices(list(members), weights)[0], self.random()
            if way < 0.03:
                return self._bytes(data)
            if way < 0.06:
                del members[name]
            else:
                spoil = self._bytes if way < 0.15 else ways.get(name.rpartition(".")[2], self._text)
                members[name] = spoil(members[name])
            with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
                for name, member in members.items():
                    archive.writestr(zipfile.ZipInfo(name), member)
            return packed.getvalue()
        return data

    def _bytes(self, data: bytes) -> bytes:
        at = self.randrange(len(data))
        return data[:at] + self.randbytes(1) + data[at + 1 :]

    def _array(self, data: bytes) -> bytes:
        array = np.load(io.BytesIO(data)).copy()
        if self.random() < 0.25:
            shapes = (array[:0], array[1:], array[::-1], array.T, array.ravel(), -array)
            array = self.choice((*shapes, np.concatenate([array, array]), array.astype("f4")))
        else:
            where = self.choice((slice(None), *[self.randrange(array.size)] * 3))
            array.flat[where] = np.array(self.choice(FLOATS)).astype(array.dtype)
        np.save(stream := io.BytesIO(), array)
        return stream.getvalue()

    def _frame(self, data: bytes) -> bytes:
        frame = pl.read_parquet(data)
        name, other = (pl.col(name) for name in self.choices(frame.columns, k=2))
        title = name.meta.output_name()
        kinds = (pl.String, pl.Float64, pl.Int8, pl.Boolean, pl.Binary, pl.Date)
        value = self.choice(ODD)[:500] if "text" in title else self.choice(FLOATS)
        cell = pl.lit(self.choice((value, value, value, None))).cast(frame[title].dtype)
        one = pl.when(pl.int_range(pl.len()) == self.randrange(len(frame))).then(cell)
        new = (other, cell, name.cast(self.choice(kinds), strict=False), *[one.otherwise(name)] * 4)
        changed = frame.with_columns(self.choice(new).alias(title))
        frames = (*[changed] * 12, frame.drop(title), frame[:0], frame[1:], frame.vstack(frame))
        self.choice(frames).write_parquet(stream := io.BytesIO())
        return stream.getvalue()

    def _png(self, data: bytes) -> bytes:
        image = Image.open(io.BytesIO(data)).convert(self.choice(("1", "L", "P", "RGBA", "I;16")))
        size = self.choice((image.size, image.size, (1, 1), (image.width, image.height * 2)))
        image.resize(size).save(stream := io.BytesIO(), self.choice(("PNG", "PNG", "GIF", "TIFF")))
        return stream.getvalue()
