"""A CUDA graph replays the operators of one call, with every Python number frozen in it."""

from copy import deepcopy

import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode

import unrolled
from unrolled.data.pairs import Pairs
from unrolled.ops.kernels import project
from unrolled.training.losses import ErrorRatioLoss
from unrolled.training.optimisers import clean_gradients, make_optimisers
from unrolled.training.regimes import Regime
from unrolled.training.tasks import task_for

needs_gpu = pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no GPU")
NAMES = ["default", "camera", "iterationwise", "two-phase-learned"]


def examples(seed, device="cpu"):
    generator = torch.Generator().manual_seed(seed)
    sharp = torch.rand(1, 3, 10, 10, generator=generator).repeat_interleave(4, 2)
    sharp = sharp.repeat_interleave(4, 3)
    blurred = torch.nn.functional.avg_pool2d(sharp, 3, 1, 1)
    kernel = project(torch.rand(1, 1, 7, 7, generator=generator))
    return Pairs(*(tensor.to(device) for tensor in (blurred, sharp, kernel, kernel)))


class Learner:
    def __init__(self, name, device="cpu"):
        self.module, self.pairs = deepcopy(unrolled.load(name)).to(device), examples(0, device)
        self.module.iterations = 2 if name == "camera" else (1,)
        loss = ErrorRatioLoss(1, 1, 1).to(device)
        self.task = task_for(self.module, loss, Regime("backprop", 2, None))
        self.optimisers, self.rate = make_optimisers(self.module), torch.tensor(1e-4, device=device)
        for optimiser in self.optimisers:
            for group in optimiser.param_groups:
                group["lr"] = self.rate
        self.step()  # As before any capture, so that the optimisers have their state.

    def step(self):
        for loss in self.task.losses(self.pairs, 0.0):
            self.module.zero_grad()
            loss.backward()
            clean_gradients(self.optimisers, 1.0)
            for optimiser in self.optimisers:
                optimiser.step()

    def feed(self, seed, rate):
        for held, new in zip(self.pairs[:4], examples(seed), strict=False):
            held.copy_(new)
        self.rate.fill_(rate)

    def values(self):
        return torch.cat([p.detach().flatten().cpu() for p in self.module.parameters()])


class Recorder(TorchDispatchMode):
    def __init__(self):
        super().__init__()
        self.calls = []

    def __torch_dispatch__(self, operator, types, arguments=(), keywords=None):
        given = (*arguments, *(keywords or {}).values())
        numbers = [repr(value) for value in given if isinstance(value, int | float)]
        self.calls.append((operator.__name__.split(".")[0], numbers))
        return operator(*arguments, **keywords or {})


@pytest.mark.parametrize("name", NAMES)
def test_a_step_is_the_same_operators_whatever_the_data_and_never_meets_the_host(name):
    learner, records = Learner(name), []
    for seed, rate in ((1, 1e-4), (2, 3e-4)):
        learner.feed(seed, rate)
        before = learner.values()
        with Recorder() as recorder:
            learner.step()
        assert not torch.equal(learner.values(), before)
        records.append(recorder.calls)
    # The first two read a value back, and the last sends one from Python.
    assert not {"_local_scalar_dense", "nonzero", "lift_fresh"} & {c[0] for c in records[0]}
    assert records[0] == records[1]


@needs_gpu
@pytest.mark.parametrize("name", NAMES)
def test_a_captured_step_learns_what_a_plain_one_does(name):
    with torch.cuda.stream(torch.cuda.Stream()):
        plain, captured = Learner(name, "cuda"), Learner(name, "cuda")
    torch.cuda.synchronize()
    graph, start = torch.cuda.CUDAGraph(), plain.values()
    with torch.cuda.graph(graph):
        captured.step()
    for learner, step in ((plain, plain.step), (captured, graph.replay)):
        learner.feed(1, 3e-4)
        step()
    assert (captured.values() - plain.values()).norm() < 0.1 * (plain.values() - start).norm()
