"""Means over a set, and how sure their differences are."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import bootstrap

from unrolled.evaluation.results import Record, Results

_FEWEST_FOR_INTERVAL = 5  # Fewer cases cannot show their own spread.


@dataclass(frozen=True)
class Summary:
    method: str
    cases: int
    failed: int
    psnr: float | None
    ssim: float | None
    error_ratio: float | None
    worst_ratio: float | None
    below_2: int | None
    below_3: int | None
    seconds: float | None
    difference: tuple[float, ...] | None
    """Mean PSNR less the first method's, and the ends of its 95% paired bootstrap interval."""
    metrics: dict[str, float | None]


def _values(records: list[Record], name: str) -> list[float]:
    return [getattr(record, name) for record in records if getattr(record, name) is not None]


def _mean(values: list[float]) -> float | None:
    return float(np.mean(values)) if values else None


def paired_difference(records: list[Record], base: list[Record]) -> tuple[float, ...] | None:
    """Cases are resampled, each with both of its scores, so their own difficulty cancels."""
    reference = {record.case: record.psnr for record in base if record.psnr is not None}
    gaps = [
        r.psnr - reference[r.case] for r in records if r.psnr is not None and r.case in reference
    ]
    if not gaps:
        return None
    if len(gaps) < _FEWEST_FOR_INTERVAL:
        return (float(np.mean(gaps)),)
    interval = bootstrap(
        (gaps,), np.mean, method="percentile", rng=np.random.default_rng(0)
    ).confidence_interval
    return float(np.mean(gaps)), float(interval.low), float(interval.high)


def summarise(results: Results) -> list[Summary]:
    groups = results.by_method()
    first = next(iter(groups.values()))
    summaries = []
    for method, records in groups.items():
        ratios = _values(records, "error_ratio")
        summaries.append(
            Summary(
                method,
                cases=len(records),
                failed=sum(record.failure is not None for record in records),
                psnr=_mean(_values(records, "psnr")),
                ssim=_mean(_values(records, "ssim")),
                error_ratio=_mean(ratios),
                worst_ratio=max(ratios, default=None),
                below_2=sum(ratio < 2 for ratio in ratios) if ratios else None,
                below_3=sum(ratio < 3 for ratio in ratios) if ratios else None,
                seconds=_mean(_values(records, "seconds")),
                difference=None if records is first else paired_difference(records, first),
                metrics={
                    name: _mean([r.metrics[name] for r in records if name in r.metrics])
                    for name in results.metric_names
                },
            )
        )
    return summaries
