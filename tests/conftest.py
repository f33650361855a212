import os
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets."""
    if not os.environ.get("FSTGRAMMAR_DATA"):
        pytest.skip("FSTGRAMMAR_DATA does not name the folder of public data")
    return Path(os.environ["FSTGRAMMAR_DATA"])


@pytest.fixture(scope="session")
def normalizers():
    """The folder of WeTextProcessing's compiled text normalizers."""
    try:
        return Path(distribution("WeTextProcessing").locate_file("tn"))
    except PackageNotFoundError:
        pytest.skip("WeTextProcessing is not installed")
