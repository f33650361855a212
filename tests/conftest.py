import os
import signal
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import pytest

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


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
