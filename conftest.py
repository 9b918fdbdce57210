import hashlib
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent

collect_ignore = ["tests/released/stored"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.register_profile("brief", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")


def pytest_configure():
    # Processes that run side by side, or check indices, each get their own cache of kernels.
    owner = sys.prefix, *map(os.environ.get, ("NUMBA_BOUNDSCHECK", "PYTEST_XDIST_WORKER"))
    digest = hashlib.sha256(repr(owner).encode())
    folder = Path(tempfile.gettempdir()) / f"fuzzyroute-kernels-{digest.hexdigest()[:16]}"
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    os.environ["FUZZYROUTE_CACHE"] = "off"


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    if not os.environ.get("FUZZYROUTE_DATA"):
        pytest.skip("FUZZYROUTE_DATA does not name the folder of public data")
    return Path(os.environ["FUZZYROUTE_DATA"])


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file and return its path."""

    def save(content, name="roads.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
