import pytest

from fstgrammar.paradigms import Analyzer, train
from tests.paradigms.samples import ENGLISH, GERMAN, SPANISH


@pytest.fixture(scope="session")
def spanish():
    return Analyzer(train(SPANISH))


@pytest.fixture(scope="session")
def german():
    return Analyzer(train(GERMAN))


@pytest.fixture(scope="session")
def english():
    return Analyzer(train(ENGLISH))
