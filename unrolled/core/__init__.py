"""The parts from which every solver is made. See docs/extending.md."""

from unrolled.core.deconvolver import Deconvolver
from unrolled.core.field_solver import FieldSolver
from unrolled.core.filters import FilterBank
from unrolled.core.kernel_problem import KernelProblem
from unrolled.core.level import Level
from unrolled.core.schedules import (
    Adaptive,
    Constant,
    Geometric,
    PerIteration,
    Schedule,
    Tick,
    as_schedule,
)
from unrolled.core.shrinkage import GST, Hard, Soft
from unrolled.core.solver import Solver, Stage
from unrolled.core.state import State, fit_image, fit_image_near
from unrolled.ops.differences import gradient
from unrolled.ops.kernels import project, prune

__all__ = [
    "GST",
    "Adaptive",
    "Constant",
    "Deconvolver",
    "FieldSolver",
    "FilterBank",
    "Geometric",
    "Hard",
    "KernelProblem",
    "Level",
    "PerIteration",
    "Schedule",
    "Soft",
    "Solver",
    "Stage",
    "State",
    "Tick",
    "as_schedule",
    "fit_image",
    "fit_image_near",
    "gradient",
    "project",
    "prune",
]
