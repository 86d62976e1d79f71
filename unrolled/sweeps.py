"""A sweep's runs: named by the overrides that tell them apart, and summed up over seeds."""

import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePath

from hydra.core.override_parser.overrides_parser import OverridesParser

from unrolled.atomic import write_text
from unrolled.evaluation import tables
from unrolled.paths import shortest_ending

Rows = dict[str, dict[str, float]]
"""Scores by name, for each row that one run adds."""


class Sweep:
    def __init__(self, overrides: Iterable[str]) -> None:
        parsed = OverridesParser.create().parse_overrides(list(overrides))
        self.choices = {
            override.key_or_group: list(override.sweep_string_iterator())
            for override in parsed
            if override.is_sweep_override() and override.is_discrete_sweep()
        }
        self.keys = [override.key_or_group for override in parsed if override.is_sweep_override()]
        self.runs: list[tuple[dict[str, str], Path]] = []

    def settings_of(self, overrides: Sequence[str]) -> dict[str, str]:
        """One run's values for the swept keys. Of a path, only its end."""
        given = {word.partition("=")[0].lstrip("+"): word.partition("=")[2] for word in overrides}
        found = {}
        for key in self.keys:
            values = (given[key], *self.choices.get(key, []))
            own, *others = (PurePath(value.strip("'\"")).parts for value in values)
            found[key] = "/".join(shortest_ending(own, set(others) - {own}) or own).lstrip("/\\")
        return found

    def folder_for(self, overrides: Sequence[str], output: Path) -> Path:
        settings = self.settings_of(overrides)
        name = "+".join(f"{key}={value}" for key, value in settings.items() if key != "output")
        folder = output / re.sub(r"[^\w.=+-]", "_", name)
        self.runs.append((settings, folder))
        return folder

    def summary(self, scores_in: Callable[[Path], Rows]) -> tables.Table:
        groups: dict[str, list[dict[str, float]]] = defaultdict(list)
        for settings, folder in self.runs:
            words = [f"{key}={value}" for key, value in settings.items() if key != "seed"]
            for row, scores in scores_in(folder).items():
                row = "" if row in settings.values() else row
                groups[" ".join([*words, row]).strip() or "all"].append(scores)
        names = list(dict.fromkeys(name for group in groups.values() for s in group for name in s))
        table = [["Run", "Seeds", *names]]
        for label, group in groups.items():
            cells = [
                _spread([scores[name] for scores in group if name in scores]) for name in names
            ]
            table.append([label, str(len(group)), *cells])
        return table

    def report(self, scores_in: Callable[[Path], Rows], output: Path) -> None:
        table = self.summary(scores_in)
        caption = "Means over seeds, ± their standard deviation"
        write_text(output / "summary.md", f"{caption}\n\n{tables.as_markdown(table)}")
        print("", caption, tables.as_text(table), sep="\n")


def _spread(values: list[float]) -> str:
    mean = f"{statistics.fmean(values):.2f}" if values else ""
    return f"{mean} ± {statistics.stdev(values):.2f}" if len(values) > 1 else mean
