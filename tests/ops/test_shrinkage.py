import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from unrolled.ops.shrinkage import gst, gst_threshold, hard, soft

GRID = np.arange(-30000, 30001) / 10000
values, weights = st.floats(-2, 2), st.floats(0.01, 0.5)


def double(*numbers):
    return [torch.tensor(number, dtype=torch.float64, requires_grad=True) for number in numbers]


def assert_minimises(found, value, weight, penalty):
    def cost(w):
        return (w - value) ** 2 / 2 + weight * penalty(w)

    assert cost(found.item()) <= cost(GRID).min() + 1e-6


@given(values, weights)
def test_soft_minimises_its_objective(value, weight):
    assert_minimises(soft(*double(value, weight)), value, weight, np.abs)


@given(values, weights)
def test_hard_minimises_its_objective(value, weight):
    assert_minimises(hard(*double(value, weight)), value, weight, lambda w: w != 0)


@given(values, weights, st.floats(0.05, 1))
def test_gst_minimises_its_objective(value, weight, exponent):
    found = gst(*double(value, weight, exponent), steps=40)
    assert_minimises(found, value, weight, lambda w: np.abs(w) ** exponent)


@given(st.floats(0, 2), st.floats(0.001, 0.05), st.floats(-1, -0.05))
def test_gst_with_negative_exponent_minimises_with_no_cost_at_zero(value, weight, exponent):
    found = gst(*double(value, weight, exponent), steps=60)
    assert_minimises(
        found, value, weight, lambda w: (w != 0) * np.maximum(np.abs(w), 1e-9) ** exponent
    )


@pytest.mark.parametrize("exponent", [-1.0, -0.5, 0.0, 0.2, 0.99, 1.0])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_gst_has_finite_gradients_at_zero_and_at_the_threshold(exponent, dtype):
    weight, power = (torch.tensor(v, dtype=dtype, requires_grad=True) for v in (0.01, exponent))
    edge = gst_threshold(weight, power).item()
    value = torch.tensor([0, edge, -edge, edge * 1.001, 1], dtype=dtype, requires_grad=True)
    gradients = torch.autograd.grad(gst(value, weight, power).sum(), (value, weight, power))
    assert all(gradient.isfinite().all() for gradient in gradients)


@pytest.mark.parametrize("exponent", [-0.9, 0.0, 0.6])
def test_gst_derivatives_match_finite_differences_far_from_the_threshold(exponent):
    assert torch.autograd.gradcheck(gst, double([-3.0, 2.5], 0.002, exponent))


def test_a_learnable_hard_threshold_is_exact_and_gets_a_gradient():
    value, (weight,) = torch.linspace(0, 1, 101, dtype=torch.float64), double(0.1)
    shrunk = hard(value, weight)
    assert torch.equal(shrunk, value * (value > 0.2**0.5))
    assert torch.autograd.grad(shrunk.sum(), weight)[0] < 0
