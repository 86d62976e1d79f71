"""Which blurs are tried again under the other tone curve."""

from types import SimpleNamespace

import pytest
import torch

from unrolled.physics.blur import Kernel
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.proposers import curve
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.wishes import Wishes


def smear(source, length, gain):
    kernel = torch.zeros(1, 1, 41, 41)
    kernel[..., 20, :length] = 1 / length
    return Candidate(source, Kernel(kernel), 2.2, None, gain)


@pytest.mark.parametrize(
    ("length", "gain", "is_retried"), [(12, 0.9, True), (12, 2.5, False), (36, 0.9, False)]
)
def test_a_long_kernel_that_lost_to_a_timid_one_gets_the_other_curve(length, gain, is_retried):
    standing = Standing(Wishes(), [smear(Source.PLAIN, 40, 0.6), smear(Source.NIGHT, length, gain)])
    proposed = list(curve.propose(SimpleNamespace(wishes=Wishes()), standing))
    assert [one.origin for one in proposed] == [Source.NIGHT] + [Source.PLAIN] * is_retried
    assert {one.gamma for one in proposed} == {1.0}
