"""Tables as text, Markdown, LaTeX and CSV. Names from users stay text in each."""

import csv
import io
import re
from dataclasses import fields
from typing import Any

from tabulate import tabulate

from unrolled.evaluation.results import Record, Results
from unrolled.evaluation.summary import summarise

Table = list[list[str]]
"""The first row is the heading."""

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    **{character: f"\\{character}" for character in "&%$#_{}"},
}


def number(value: float | None, digits: int = 2) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def summary_table(results: Results) -> Table:
    summaries, labels = summarise(results), results.labels()
    table = [["Method", "PSNR", "SSIM", "Ratio", "Worst", "Ratio < 2", "Ratio < 3", "Seconds"]]
    table[0] += ["Failed", "PSNR less the first (95% interval)", *results.metric_names]
    for row in summaries:
        rates = ["" if n is None else f"{n}/{row.cases}" for n in (row.below_2, row.below_3)]
        mean, *ends = [f"{value:+.2f}" for value in row.difference or ()] or [""]
        gap = f"{mean} ({', '.join(ends)})" if ends else mean
        scores = [number(row.psnr), number(row.ssim, 3), number(row.error_ratio)]
        scores += [number(row.worst_ratio), *rates, number(row.seconds)]
        further = [number(value, 3) for value in row.metrics.values()]
        table.append([labels[row.method], *scores, str(row.failed), gap, *further])
    return table


def case_table(results: Results) -> Table:
    table = [["Method", "Case", "PSNR", "SSIM", "Ratio", "Seconds", "Note"]]
    labels = results.labels()
    for row in results.records:
        scores = [number(row.psnr), number(row.ssim, 3), number(row.error_ratio)]
        note = f"FAILED: {row.failure}" if row.failure else row.warning or ""
        table.append([labels[row.method], row.case, *scores, number(row.seconds), note])
    return table


def _laid_out(table: Table, style: str, **options: Any) -> str:
    return str(tabulate(table, "firstrow", style, disable_numparse=True, **options))


def as_text(table: Table) -> str:
    return _laid_out(table, "plain")


def _one_line(text: str) -> str:
    return " ".join(text.split())


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|&$~]|<(?! ))", r"\\\1", _one_line(text))


def as_markdown(table: Table) -> str:
    return _laid_out([[*map(markdown_text, row)] for row in table], "github") + "\n"


def as_latex(table: Table, caption: str) -> str:
    def escape(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in _one_line(text))

    columns = ("left", *["right"] * (len(table[0]) - 1))
    body = _laid_out([[*map(escape, row)] for row in table], "latex_raw", colalign=columns)
    return "\n".join(
        (r"\begin{table}", rf"\caption{{{escape(caption)}}}", body, r"\end{table}", "")
    )


def as_csv(results: Results) -> str:
    def inert(value: Any) -> Any:
        # A spreadsheet would run a cell that starts like a formula.
        is_formula = isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value)
        return f"'{value}" if is_formula else value

    buffer = io.StringIO()
    writer = csv.writer(buffer)
    columns = [field.name for field in fields(Record) if field.name != "metrics"]
    writer.writerow(map(inert, [*columns, "data", "protocol", *results.metric_names]))
    for record in results.records:
        row = [*(getattr(record, name) for name in columns), results.title, results.protocol]
        writer.writerow(map(inert, [*row, *map(record.metrics.get, results.metric_names)]))
    return buffer.getvalue()
