"""The parts of ``camera`` that save time must not change what it computes."""

import pytest
import torch
from torch.nn import functional

from unrolled.networks.colour_network import ColourNetwork
from unrolled.networks.layers import unfolded


@pytest.mark.parametrize("height", [321, 328, 480, 487])
@torch.no_grad()
def test_bands_give_what_the_whole_picture_does(height, monkeypatch):
    torch.manual_seed(0)
    network, planes = ColourNetwork(2, 1, 1, 4), list(torch.randn(2, 1, 1, height, 21))
    banded = network(network.entered(planes), torch.ones(1, 1), None)[1]
    monkeypatch.setattr("unrolled.networks.colour_network._BAND", height)
    whole = network(network.entered(planes), torch.ones(1, 1), None)[1]
    assert torch.allclose(banded, whole, atol=1e-4)


def test_unfolding_is_a_pixel_shuffle():
    features = torch.randn(2, 12, 3, 5).contiguous(memory_format=torch.channels_last)
    assert torch.equal(unfolded(features), functional.pixel_shuffle(features, 2))
