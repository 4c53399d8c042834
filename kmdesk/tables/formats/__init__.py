"""Bytes to a `grid` of cells, or straight to `named_columns` if the format has names and types.

`by_content` lists the formats. Text goes through `encoding`, `dialect` and `blocks`, in
`delimited`. Any other format is one file, and so is a `folder` of texts, which gives whole columns.
A library that can crash runs `apart`.
"""

from pathlib import Path

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".data"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet"),
    *(".json", ".jsonl", ".ndjson", ".geojson", ".arff", ".sav", ".zsav", ".dta", ".npy", ".npz"),
    *(".html", ".htm", ".gz", ".bz2", ".xz", ".zip"),
)
TEXT_SUFFIXES = (".txt", ".text", ".md", ".markdown", ".rst")  # of the files in a `folder`
FILE, FOLDER, TEXT = "file", "folder", "text"  # its columns; the second also names its format


def is_text_file(path: Path) -> bool:
    """By its name. Mail and news are often kept in files with no ending."""
    return path.suffix.lower() in (*TEXT_SUFFIXES, "")
