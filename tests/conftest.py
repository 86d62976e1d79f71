import gc
import os
from pathlib import Path

import pytest
import torch
from hypothesis import settings

from tests.helpers import shaken_pair, unavailable
from unrolled.allocator import keep_freed_memory

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """As the commands do, for speed."""
    keep_freed_memory(2047)
    gc.freeze()


@pytest.fixture(autouse=True)
def seeded_on_one_thread():
    torch.manual_seed(0)
    torch.set_num_threads(1)


@pytest.fixture(scope="session")
def data_root():
    root = Path(os.environ.get("UNROLLED_DATA", "data"))
    if not (root / "levin").is_dir():
        unavailable("the test sets are not in UNROLLED_DATA")
    return root.resolve()


@pytest.fixture(scope="session")
def pair():
    return shaken_pair()
