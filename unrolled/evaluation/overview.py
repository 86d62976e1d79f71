"""Our scores beside the published: ``python -m unrolled.evaluation.overview LEVIN SUN``.

The two arguments are results.json files.
"""

import sys
from pathlib import Path

from unrolled.evaluation import tables
from unrolled.evaluation.results import Results, load_results
from unrolled.evaluation.summary import Summary, summarise

# Levin: the authors' kernels under our protocol, or else the paper's own figure.
# Sun: all 640 cases with EPLL as the final deconvolution, as Zuo et al. (2015) report them.
_PUBLISHED = {
    "truth": ("32.73", "32.35"),
    "iterationwise-priors": ("", "29.10 / 2.41"),
    "iterationwise-single-scale": ("30.33, with truth 32.31", ""),
    "iterationwise-p-minus-one": ("", "27.96"),
    "iterationwise-p-fifth": ("", "28.35"),
    "bi-l0-l2": ("ratio 1.55", ""),
    "bi-l0-l2-equation-8": ("ratio 1.81", ""),
    "bi-l0-l2-equation-9": ("ratio 3.15", ""),
    "two-phase": ("31.14 / 1.60", "28.11 / 3.28"),
}


def _score(row: Summary | None) -> str:
    if row is None:
        return ""
    failures = f" ({row.failed} failed)" if row.failed else ""
    return f"{tables.number(row.psnr)} / {tables.number(row.error_ratio)}{failures}"


def overview(levin: Results, sun: Results) -> tables.Table:
    on_sun = {row.method: row for row in summarise(sun)}
    table = [["Method", levin.title, "Ratio < 3", "Published", sun.title, "Published, with EPLL"]]
    for row in summarise(levin):
        for_levin, for_sun = (text or "none" for text in _PUBLISHED.get(row.method, ("", "")))
        ours = (_score(row), str(row.below_3), _score(on_sun.get(row.method)))
        table.append([row.method, *ours[:2], for_levin, ours[2], for_sun])
    return table


if __name__ == "__main__":
    print(tables.as_markdown(overview(*(load_results(Path(path)) for path in sys.argv[1:3]))))
