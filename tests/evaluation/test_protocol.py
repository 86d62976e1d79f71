from itertools import product

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import unrolled
from tests.helpers import configured
from unrolled.data import published
from unrolled.data.benchmark import inside
from unrolled.evaluation.metrics import measure
from unrolled.evaluation.results import Record
from unrolled.evaluation.summary import paired_difference, summarise

LEVIN_TABLE = {
    "truth": (32.72, 1.00),
    "wen_pmp_2021": (31.80, 1.25),
    "selfdeblur_2020": (31.74, 1.40),
    "pan_2016": (31.71, 1.28),
    "xu_jia_2010": (31.14, 1.60),
    "sun_2013": (30.86, 1.68),
    "levin_2011": (30.05, 2.05),
    "cho_lee_2009": (29.20, 2.78),
    "blurred": (22.96, None),
}


@given(st.floats(-2.5, 2.5), st.floats(-2.5, 2.5))
def test_the_shift_search_equals_brute_force(down, right):
    sharp = ndimage.gaussian_filter(np.random.default_rng(0).random((24, 27)), 1)
    moved = ndimage.shift(sharp, (down, right), mode="nearest")
    least = min(
        np.square(ndimage.shift(moved, shift, order=1) - sharp)[4:-4, 4:-4].sum()
        for shift in product(np.arange(-2, 2.1, 0.25), repeat=2)
    )
    quality, _ = measure(torch.tensor(moved)[None], [inside(torch.tensor(sharp)[None], 4)], 2)
    assert quality.squared_error == pytest.approx(least, abs=1e-7)


def test_the_bootstrap_is_paired_and_agrees_with_the_normal_interval():
    random = np.random.default_rng(0)
    base, gaps = random.normal(30, 5, 200), random.normal(0.5, 0.2, 200)
    first, second = ([Record("", str(i), p) for i, p in enumerate(v)] for v in (base, base + gaps))
    half = 1.96 * gaps.std() / 200**0.5
    expected = (gaps.mean(), gaps.mean() - half, gaps.mean() + half)
    assert paired_difference(second[::-1], first) == pytest.approx(expected, abs=0.003)


@pytest.mark.data
def test_true_kernels_give_the_known_errors_on_levins_first_image(data_root):
    samples = [load() for load in list(published.levin(data_root / "levin").cases.values())[:8]]
    sparse = unrolled.load("sparse")
    errors = [measure(sparse(s.blurred[None], s.kernel)[0], s.truths(), 10)[0][0] for s in samples]
    assert errors == pytest.approx([33.2, 37.9, 26.1, 50.4, 21.0, 15.8, 20.9, 26.2], abs=0.15)


@pytest.mark.data
def test_levins_published_table_is_reproduced_and_the_default_leads_it(data_root, tmp_path):
    results = configured(
        "evaluate",
        f"data.root={data_root / 'levin'}",
        "method=[truth,blurred,default]",
        f"kernels={data_root / 'levin-published-kernels.npz'}",
        f"output={tmp_path}",
        f"cache={tmp_path / 'cache'}",
    )
    rows = {row.method: row for row in summarise(results)}
    for method, (psnr, ratio) in LEVIN_TABLE.items():
        assert rows[method].psnr == pytest.approx(psnr, abs=0.1), method
        assert ratio is None or rows[method].error_ratio == pytest.approx(ratio, abs=0.05), method
    assert rows["default"].psnr > 32.45
