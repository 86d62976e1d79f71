import numpy as np
import pytest
import torch
from scipy.stats import multivariate_normal
from skimage import data

import unrolled
from tests.helpers import hook_kernel, psnr, shake
from unrolled.data.photographs import Photographs
from unrolled.non_blind.epll import Mixture
from unrolled.training.mixture import draw_patches, fit

PHOTOGRAPHS = Photographs([torch.from_numpy(data.camera())])


@pytest.mark.parametrize("in_a_graph", [False, True])
def test_a_patch_is_wiener_filtered_by_the_component_that_scipy_finds_likeliest(
    in_a_graph, monkeypatch
):
    monkeypatch.setattr(torch.compiler, "is_compiling", lambda: in_a_graph)
    torch.manual_seed(0)
    mixture, patches = unrolled.load("epll").step.mixture.double(), draw_patches(PHOTOGRAPHS, 20)
    covariances = ((mixture.bases * mixture.variances[:, None]) @ mixture.bases.mT).numpy()
    noisy = covariances + 1e-3 * np.eye(64)
    odds = np.array([multivariate_normal(cov=c).logpdf(patches) for c in noisy]).T
    best = (odds + mixture.log_weights.numpy()).argmax(1)
    expected = covariances[best] @ np.linalg.solve(noisy[best], patches.numpy()[..., None])
    found = mixture(patches.double(), torch.tensor(1e-3).double())
    np.testing.assert_allclose(found, expected[..., 0], atol=1e-5)


@pytest.mark.parametrize("noise", [1e-5, 4e-4, 2e-2])
def test_the_bounds_never_rule_out_the_likeliest_component(noise):
    torch.manual_seed(0)
    mixture, patches = unrolled.load("epll").step.mixture.double(), draw_patches(PHOTOGRAPHS, 3000)
    patches = torch.cat((patches, patches + 0.05 * torch.randn_like(patches), 0 * patches)).double()
    found = mixture.likeliest(patches, torch.tensor(noise).double())
    assert torch.equal(found, mixture.log_odds(patches, noise).argmax(1))


def test_fitting_raises_the_likelihood_of_other_patches():
    def likelihood(rounds):
        torch.manual_seed(0)
        held_out, mixture = draw_patches(PHOTOGRAPHS, 2000), Mixture(4)
        fit(mixture, PHOTOGRAPHS, rounds, 4000)
        return mixture.log_odds(held_out, 1e-6).logsumexp(1).mean()

    assert likelihood(4) > likelihood(0) + 3


def test_it_beats_the_sparse_prior():
    pair = shake(data.camera()[60:220, 180:340] / 255, hook_kernel(), noise=0.01)
    ours, sparse = (unrolled.deconvolve(pair.blurred, pair.kernel, n) for n in ("epll", "sparse"))
    # It leads by 0.19 dB on a crop this small. Its lead on whole pictures is in docs/results.md.
    assert psnr(ours, pair.sharp) > psnr(sparse, pair.sharp) + 0.15
