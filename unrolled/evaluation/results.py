"""One record for each method and case, and the file that holds them. See docs/formats.md."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from unrolled.atomic import write_text
from unrolled.errors import UnrolledError, check_version
from unrolled.evaluation.names import labels_of

VERSION = 2


@dataclass
class Record:
    method: str
    case: str
    psnr: float | None = None
    ssim: float | None = None
    error_ratio: float | None = None
    seconds: float | None = None
    warning: str | None = None
    failure: str | None = None
    """If the method failed, why. The scores are then those of the blurred input."""
    metrics: dict[str, float] = field(default_factory=dict)
    """Further scores, by the names that the config gave them."""


@dataclass
class Results:
    data: str
    full_size: int
    protocol: str
    records: list[Record] = field(default_factory=list)

    def by_method(self) -> dict[str, list[Record]]:
        groups: dict[str, list[Record]] = {}
        for record in self.records:
            groups.setdefault(record.method, []).append(record)
        return groups

    @property
    def metric_names(self) -> list[str]:
        return list(dict.fromkeys(name for record in self.records for name in record.metrics))

    def labels(self) -> dict[str, str]:
        """A stored file may name a method by its whole path."""
        return labels_of(self.by_method())

    @property
    def title(self) -> str:
        count = len({record.case for record in self.records})
        extent = (
            f"all {count}" if count >= self.full_size else f"partial: {count} of {self.full_size}"
        )
        return f"{self.data} ({extent} cases)"


def save_results(results: Results, summary: list[dict[str, Any]], path: Path) -> None:
    document = {"version": VERSION, "title": results.title, "summary": summary, **asdict(results)}
    write_text(path, json.dumps(document, indent=1) + "\n")


def load_results(path: Path) -> Results:
    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
        check_version(document.get("version"), VERSION)
        records = [Record(**record) for record in document["records"]]
        return Results(document["data"], document["full_size"], document["protocol"], records)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise UnrolledError(f"cannot read the results in {path}: {error}") from error
