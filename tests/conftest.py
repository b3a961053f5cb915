import os

# Before NumPy loads: test workers already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import gc

import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

gc.set_threshold(200_000)  # the compiler makes many objects, and collecting them is slow

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def no_figure_outlives_its_test():
    yield
    plt.close("all")


def pytest_addoption(parser):
    parser.addoption("--with-plugin", action="append", default=[], help="for test_contract.py")
