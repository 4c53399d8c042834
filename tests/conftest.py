import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if sys.platform == "win32":  # There, the offscreen platform finds no fonts by itself.
    os.environ["QT_QPA_FONTDIR"] = str(Path(os.environ["SYSTEMROOT"], "Fonts"))

# Seeded and without deadlines: a kernel's first call compiles it.
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public test data."""
    folder = os.environ.get("KMDESK_TEST_DATA")
    if not folder:
        pytest.skip("KMDESK_TEST_DATA does not name the folder of public test data")
    return Path(folder)
