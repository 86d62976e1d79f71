import os
from pathlib import Path

import pytest
import torch
from hypothesis import settings

from tests.helpers import shaken_pair, unavailable

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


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
