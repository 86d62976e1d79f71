"""Each closed form against the objective that it claims to minimise."""

import numpy as np
import pytest
import torch

from unrolled.core import KernelProblem, State, fit_image, pyramid
from unrolled.core.state import fit_image_by_gradients, fit_image_near
from unrolled.ops.differences import gradient
from unrolled.ops.kernels import project


def circular(image, kernel):
    rows, columns = kernel.shape[-2:]
    return sum(
        kernel[0, 0, i, j] * image.roll((i - rows // 2, j - columns // 2), (-2, -1))
        for i, j in np.ndindex(rows, columns)
    )


@pytest.fixture(params=[(3, 5), (4, 3), (4, 4)])
def problem(request):
    level = pyramid.full_level(torch.rand(1, 1, 17, 20, dtype=torch.float64), request.param)
    state = State.start(level, project(torch.rand(1, 1, *request.param, dtype=torch.float64)))
    return state.replace(edges=torch.randn_like(state.edges)), level


def assert_stationary(objective, point):
    point = point.detach().requires_grad_()
    assert torch.autograd.grad(objective(point).sum(), point)[0].abs().max() < 1e-6


def test_fit_image_minimises_its_objective(problem):
    state, level = problem
    assert_stationary(
        lambda x: (
            (circular(x, state.kernel) - level.blurred) ** 2
            + (0.3 * (gradient(x) - state.edges) ** 2 + 0.1 * gradient(x) ** 2).sum(1)
        ),
        fit_image(state, level, state.edges, torch.tensor(0.3, dtype=torch.float64), 0.1),
    )


def test_fit_image_by_gradients_minimises_its_objective_and_keeps_the_mean(problem):
    state, level = problem
    image = fit_image_by_gradients(state, level, state.edges, torch.tensor(0.25))
    assert_stationary(
        lambda x: (
            gradient(circular(x, state.kernel) - level.blurred) ** 2
            + 0.25 * (gradient(x) - state.edges) ** 2
        ),
        image,
    )
    torch.testing.assert_close(image.mean(), level.blurred.mean())


def test_fit_image_near_minimises_its_objective(problem):
    state, level = problem
    assert_stationary(
        lambda x: (circular(x, state.kernel) - level.blurred) ** 2 + 0.5 * (x - state.image) ** 2,
        fit_image_near(state, level, torch.tensor(0.5)),
    )


def test_the_small_grid_solves_the_whole_kernel_problem(problem):
    state, level = problem
    small = KernelProblem.build(state, level)
    target = gradient(level.blurred) - circular(
        gradient(state.image) * (1 - level.interior), state.kernel
    )
    penalty = torch.rand_like(state.kernel)
    assert_stationary(
        lambda k: (
            ((circular(state.edges * level.interior, k) - target) ** 2).sum() / small.energy
            + (penalty * k**2).sum()
        ),
        small.solve(state.kernel, penalty, 30),
    )


def test_smoothing_adds_the_kernels_squared_gradient(problem):
    state, level = problem
    small, nothing = KernelProblem.build(state, level), torch.zeros_like(state.kernel)
    assert_stationary(
        lambda k: (
            (k * (small.apply(k) - 2 * small.target)).sum()
            + 0.3 * gradient(torch.nn.functional.pad(k, (1, 1, 1, 1))).square().sum()
        ),
        small.smoothed(torch.tensor(0.3)).solve(state.kernel, nothing, 30),
    )


def test_cached_spectra_follow_a_changed_kernel_and_image(problem):
    state, level = problem
    state.reblurred(level)
    changed = state.replace(kernel=state.kernel.flip(-1)).replace(image=state.image**2)
    torch.testing.assert_close(changed.reblurred(level), circular(changed.image, changed.kernel))
