from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def packaging():
    """The folder of packaging scripts."""
    return Path(__file__).parents[2] / "packaging"
