"""The names under which release 0.1 offered ``unrolled.data.cases``."""

from unrolled.data.cases import CaseSet as Benchmark
from unrolled.data.cases import Sample, Truth, inside

__all__ = ["Benchmark", "Sample", "Truth", "inside"]
