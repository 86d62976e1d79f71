"""All candidates restore one input, so they cannot disagree on how far that lies from the truth.

Shown a drastic restoration, the judge tends to think that the input needed it.
"""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import median

from unrolled.networks.judge import DECIBELS
from unrolled.pipeline.candidate import Candidate, Energies

_LEAST_LEFT = 0.02  # Of the error. No restoration is better than that.


def gain_given(said: Energies, before: float) -> float:
    """In dB, for another error before, and a change at the same angle to it (law of cosines)."""
    overlap = (said.before + said.change - said.after) * math.sqrt(before / said.before)
    return -DECIBELS * math.log(max(_LEAST_LEFT, 1 + (said.change - overlap) / before))


def _bench_of(one: Candidate) -> object:
    return one.hearing and (one.hearing.reduction, *one.hearing.places, one.spares)


def reconciled(tried: list[Candidate]) -> list[Candidate]:
    """One that counts on more error in the input than the median of those judged on its parts
    is moved halfway to that. They may be wrong together, so it is moved no further."""
    said = {one: one.hearing.energies for one in tried if one.hearing and one.hearing.energies}
    logarithms = defaultdict(list)
    for one, energies in said.items():
        logarithms[_bench_of(one)].append(math.log(energies.before))
    agreed = {bench: math.exp(median(values)) for bench, values in logarithms.items()}

    def gain(one: Candidate) -> float:
        own = said[one].before
        return gain_given(said[one], min(own, math.sqrt(own * agreed[_bench_of(one)])))

    return [replace(one, gain=gain(one)) if one in said else one for one in tried]
