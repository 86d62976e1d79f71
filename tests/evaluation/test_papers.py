import numpy as np
import pytest
import torch

from tests.helpers import hook_kernel
from unrolled.data.cases import CaseSet
from unrolled.evaluation import papers


def test_a_kernels_error_ignores_its_shift():
    truth = torch.from_numpy(hook_kernel()).float()
    moved = np.pad(truth.numpy(), ((4, 0), (1, 3)))
    assert papers.kernel_error(moved, truth) < 1e-8
    assert papers.kernel_error(moved / 2, truth.T) > 0.2 * truth.square().sum()


def test_cases_can_be_named_one_by_one():
    cases = CaseSet("set", dict.fromkeys(["1_1", "1_2", "2_2", "11_1"]), 4)
    assert list(cases.select("1_1|2_*", None).cases) == ["1_1", "2_2"]
    assert list(cases.select("*", "1_?|2_2").cases) == ["11_1"]


@pytest.mark.data
def test_the_tables_put_ours_beside_the_published(data_root, tmp_path, capsys):
    chosen = ["--papers", "xu", "xiao", "--levin-cases", "im01_ker03"]
    papers.main([str(data_root), *chosen, "--cache", str(tmp_path)])
    rows = [line.split("|")[1:-1] for line in capsys.readouterr().out.splitlines() if "|" in line]
    table = {name.strip(): (ours.split(), theirs.strip()) for name, ours, theirs in rows}
    assert float(table["tv-l1"][0][0]) > float(table["hyper-laplacian"][0][0]) + 3
    (aligned,), theirs = table["l1-l2, at the best shift"]
    assert "9.4" in theirs and float(aligned) < min(20, float(table["l1-l2, as they lie"][0][0]))
    assert all(cell.strip() for row in rows for cell in row)
