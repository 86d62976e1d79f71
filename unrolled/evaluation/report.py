"""Everything that an evaluation leaves on disk."""

import base64
import io
from dataclasses import asdict
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader

from unrolled.atomic import write_bytes, write_text
from unrolled.evaluation import tables
from unrolled.evaluation.protocol import Scored
from unrolled.evaluation.results import Results, save_results
from unrolled.evaluation.summary import summarise
from unrolled.figures import plots
from unrolled.figures.side_by_side import kernel_picture

_WORST_SHOWN = 4
_KERNELS_SHOWN = 64


def _kernel_png(kernel: np.ndarray) -> str:
    buffer = io.BytesIO()
    kernel_picture(kernel, max(kernel.shape)).save(buffer, "PNG")
    return base64.b64encode(buffer.getvalue()).decode()


def _badness(scored: Scored) -> tuple[bool, float]:
    record = scored.record
    return record.failure is not None, record.error_ratio or -(record.psnr or 0)


def _charts(results: Results) -> dict[str, str]:
    figures = {}
    ratios = {
        method: found
        for method, records in results.by_method().items()
        if (found := [record.error_ratio for record in records if record.error_ratio])
    }
    if ratios:
        figures["Cumulative error ratios"] = plots.cumulative_ratios(ratios)
    if timed := [(s.method, s.seconds, s.psnr) for s in summarise(results) if s.seconds and s.psnr]:
        figures["Quality against time"] = plots.quality_against_time(timed, "seconds a picture")
    return {name: base64.b64encode(plots.to_png(chart)).decode() for name, chart in figures.items()}


def _html(results: Results, scored: list[Scored]) -> str:
    groups = {name: [s for s in scored if s.record.method == name] for name in results.by_method()}
    environment = Environment(loader=PackageLoader("unrolled.evaluation", "."), autoescape=True)
    environment.filters.update(kernel_png=_kernel_png, number=tables.number)
    return environment.get_template("report.html").render(
        results=results,
        summary=tables.summary_table(results),
        cases=tables.case_table(results),
        charts=_charts(results),
        mosaics={
            name: group[:_KERNELS_SHOWN]
            for name, group in groups.items()
            if any(item.kernel is not None for item in group)
        },
        worst={
            name: sorted(group, key=_badness, reverse=True)[:_WORST_SHOWN]
            for name, group in groups.items()
        },
    )


def write_report(results: Results, scored: list[Scored], folder: Path) -> None:
    table, caption = tables.summary_table(results), f"{results.title}. {results.protocol}."
    save_results(results, [asdict(row) for row in summarise(results)], folder / "results.json")
    write_text(folder / "results.csv", tables.as_csv(results))
    write_text(
        folder / "table.md", f"{tables.markdown_text(caption)}\n\n{tables.as_markdown(table)}"
    )
    write_text(folder / "table.tex", tables.as_latex(table, caption))
    write_text(folder / "report.html", _html(results, scored))
    kernels = {
        f"{s.record.method}/{s.record.case}": s.kernel for s in scored if s.kernel is not None
    }
    archive = io.BytesIO()
    np.savez_compressed(archive, allow_pickle=False, **kernels)
    write_bytes(folder / "kernels.npz", archive.getvalue())
