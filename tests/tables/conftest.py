import pytest

from kmdesk.jobs import finish
from kmdesk.tables.read import read_table
from kmdesk.tables.table import ReadOptions


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes or a path, with any reading options."""

    def call(content, **options):
        path = tmp_path / "table.csv"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            path = content
        return finish(read_table(path, ReadOptions(**options)))

    return call
