"""Everything that an evaluation leaves on disk."""

import base64
import io
from dataclasses import asdict
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from unrolled.atomic import write_bytes, write_text
from unrolled.evaluation import tables
from unrolled.evaluation.protocol import Scored
from unrolled.evaluation.results import Results, save_results
from unrolled.evaluation.summary import summarise
from unrolled.figures import plots
from unrolled.figures.side_by_side import kernel_picture

_CASES_SHOWN = 40
_RATIOS = "Cumulative error ratios"


def _kernel_png(kernel: np.ndarray) -> str:
    buffer = io.BytesIO()
    kernel_picture(kernel, max(kernel.shape)).save(buffer, "PNG")
    return base64.b64encode(buffer.getvalue()).decode()


def _badness(scored: Scored) -> tuple[bool, float]:
    record = scored.record
    return record.failure is not None, record.error_ratio or -(record.psnr or 0)


def _spelled(name: str) -> str:
    """With a file name's stray bytes as escapes, since no font or archive takes them."""
    return name.encode(errors="backslashreplace").decode()


def _charts(results: Results) -> dict[str, Figure]:
    labels, figures = {name: _spelled(label) for name, label in results.labels().items()}, {}
    colours = plots.colours_for(labels.values())
    ratios = {
        labels[method]: found
        for method, records in results.by_method().items()
        if (found := [record.error_ratio for record in records if record.error_ratio])
    }
    if ratios:
        figures[_RATIOS] = plots.cumulative_ratios(ratios, colours)
    timed = [
        (labels[s.method], s.seconds, s.psnr) for s in summarise(results) if s.seconds and s.psnr
    ]
    if timed:
        figures["Quality against time"] = plots.quality_against_time(
            timed, "seconds a picture", colours
        )
    return figures


def _html(results: Results, scored: list[Scored], charts: dict[str, Figure]) -> str:
    cases: dict[str, list[Scored]] = {}
    for item in scored:
        cases.setdefault(item.record.case, []).append(item)
    hardest = sorted(cases, key=lambda case: max(map(_badness, cases[case])), reverse=True)
    environment = Environment(loader=PackageLoader("unrolled.evaluation", "."), autoescape=True)
    environment.filters.update(kernel_png=_kernel_png, number=tables.number)
    return environment.get_template("report.html").render(
        results=results,
        summary=tables.summary_table(results),
        cases=tables.case_table(results),
        charts={
            name: base64.b64encode(plots.to_png(chart)).decode() for name, chart in charts.items()
        },
        colours=plots.colours_for(results.labels().values()),
        grid={case: cases[case] for case in hardest[:_CASES_SHOWN]},
    )


def write_report(results: Results, scored: list[Scored], folder: Path) -> None:
    table, caption = tables.summary_table(results), f"{results.title}. {results.protocol}."
    save_results(results, [asdict(row) for row in summarise(results)], folder / "results.json")
    write_text(folder / "results.csv", tables.as_csv(results))
    write_text(
        folder / "table.md", f"{tables.markdown_text(caption)}\n\n{tables.as_markdown(table)}"
    )
    write_text(folder / "table.tex", tables.as_latex(table, caption))
    charts = _charts(results)
    write_text(folder / "report.html", _html(results, scored, charts))
    for kind in ("pdf", "svg") if _RATIOS in charts else ():
        write_bytes(folder / f"error-ratios.{kind}", plots.encoded(charts[_RATIOS], kind))
    kernels = {
        _spelled(f"{s.record.method}/{s.record.case}"): s.kernel
        for s in scored
        if s.kernel is not None
    }
    archive = io.BytesIO()
    np.savez_compressed(archive, allow_pickle=False, **kernels)
    write_bytes(folder / "kernels.npz", archive.getvalue())
