"""Estimating the blurs of several frames and their one picture together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from torch import Tensor, nn

from unrolled.core.level import Level
from unrolled.core.numbers import release
from unrolled.core.schedules import Schedule, Tick, as_schedule
from unrolled.core.solver import Stage
from unrolled.core.state import State
from unrolled.physics.fusion import Fusion, misfits


class Joint(NamedTuple):
    state: State
    variances: Tensor
    """Of each frame: its noise, and all that its kernel does not explain."""


class BurstSolver(nn.Module):
    """The image step runs once, on the frames fused. The kernel step runs on each frame.

    All kernels are fitted to the same edges, which also registers them with each other.
    A frame's variance is ``noise^2 + model_error^2 + distrust misfit``, where the misfit is what
    the other frames cannot predict of it, above the frequency ``lowest``.
    """

    def __init__(
        self,
        stage: Stage,
        iterations: int,
        model_error: Schedule | float,
        distrust: Schedule | float,
        lowest: Schedule | float,
        learn: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.stage, self.iterations = stage, iterations
        self.model_error, self.distrust = as_schedule(model_error), as_schedule(distrust)
        self.lowest = as_schedule(lowest)
        release(self, learn)

    def _variances(self, state: State, level: Level, at: Tick) -> Tensor:
        noise, lowest = level.noise.square(), self.lowest.on(level, at).square()
        least = variances = noise + (self.model_error.on(level, at) * level.contrast).square()
        emphasis = level.gradient_power / (level.gradient_power + lowest)
        for _ in range(2):
            misfit = misfits(state.data, state.transfer, variances, emphasis, level.canvas)
            variances = least + self.distrust.on(level, at) * (misfit - noise).relu()
        return variances

    def _image_step(self, joint: Joint, level: Level, at: Tick) -> State:
        state, fusion = (
            joint.state,
            Fusion.of(joint.state.data, joint.state.transfer, joint.variances),
        )
        data = fusion.blurred_by(fusion.strength.sqrt())
        kernel = fusion.kernel(level.canvas, level.canvas)
        picture, clipped = level.crop(level.invert(data)), level.clipped.amin(0, keepdim=True)
        one = Level(picture, clipped, fusion.noise, level.contrast[:1], level.kernel_shape)
        found = self.stage.image_step(
            State(state.image[:1], kernel, data, state.edges[:1]), one, at
        )
        image, edges = found.image.expand_as(state.image), found.edges.expand_as(state.edges)
        return state.replace(image=image, edges=edges)

    def iterate(self, level: Level, kernels: Tensor) -> Iterator[Joint]:
        """``level`` has the registered frames as its batch, and ``kernels`` fit one picture."""
        state = State.start(level, kernels)
        state = state.replace(image=state.image.mean(0, keepdim=True).expand_as(state.image))
        joint = Joint(state, self._variances(state, level, Tick(0, 0)))
        for at in (Tick(0, iteration) for iteration in range(self.iterations)):
            state = self._image_step(joint, level, at).refilled(level)
            state = self.stage.kernel_step(state, level, at).refilled(level)
            yield (joint := Joint(state, self._variances(state, level, at)))

    def forward(self, level: Level, kernels: Tensor) -> Joint:
        for joint in self.iterate(level, kernels):
            last = joint
        return last
