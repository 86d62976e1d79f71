"""Which kind of model a module is."""

from enum import Enum

from torch import nn

from unrolled.core import Solver
from unrolled.core.burst_solver import BurstSolver
from unrolled.core.field_solver import FieldSolver
from unrolled.core.path_tie import PathTie
from unrolled.networks.first_judge import FirstJudge
from unrolled.networks.judge import Judge
from unrolled.networks.surveyor import Surveyor
from unrolled.networks.tone import ToneReader


class Kind(Enum):
    BLIND = "a blind method"
    NON_BLIND = "a final deconvolution"
    BURST = "a solver for several frames"
    JUDGE = "a judge"
    FIRST_JUDGE = "a judge of an earlier design"
    SURVEYOR = "a surveyor"
    FIELD = "a field solver"
    TONE = "a reader of tone curves"
    TIE = "a field's tie"


_KINDS = {
    Solver: Kind.BLIND,
    BurstSolver: Kind.BURST,
    Judge: Kind.JUDGE,
    FirstJudge: Kind.FIRST_JUDGE,
    Surveyor: Kind.SURVEYOR,
    ToneReader: Kind.TONE,
    FieldSolver: Kind.FIELD,
    PathTie: Kind.TIE,
}


def kind_of(module: nn.Module) -> Kind:
    return next((kind for cls, kind in _KINDS.items() if isinstance(module, cls)), Kind.NON_BLIND)
