"""From a name or a path to a module."""

import difflib
from os import PathLike
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.paths import CHECKPOINTS, CONFIGS, shipped_names
from unrolled.store import schedule_files
from unrolled.store.building import build, read_config
from unrolled.store.checkpoints import Model, read_checkpoint

_GROUPS = ("method", "non_blind")


def _read_file(path: Path, trust_code: bool) -> Model:
    if path.suffix.lower() not in schedule_files.SUFFIXES:
        return read_checkpoint(path, trust_code)
    document = schedule_files.read_document(path)
    if "_target_" in document:
        return Model(build(document, trust_code), document)
    networks = None
    if "weights" in document:
        weights = path.parent / str(document["weights"])
        if not weights.is_file():
            raise UnrolledError(f"its networks are in {weights}, which is missing")
        networks = read_checkpoint(weights, trust_code)
    return schedule_files.from_document(document, networks, trust_code)


def load_model(source: str | PathLike[str], trust_code: bool = False) -> Model:
    """A shipped name wins over a file of that name; write ``./name`` for the file."""
    groups = {name: group for group in _GROUPS for name in shipped_names(group)}
    path = Path(source)
    if isinstance(source, str) and source in groups:
        path = CHECKPOINTS / f"{source}.pt"
        if not path.is_file():
            config = read_config(CONFIGS / groups[source] / f"{source}.yaml")
            return Model(build(config), config)
    if not path.is_file():
        close = difflib.get_close_matches(str(source), groups, n=1)
        hint = f"did you mean '{close[0]}'?" if close else "`unrolled methods` lists the names"
        raise UnrolledError(f"'{source}' is neither a shipped method nor a file; {hint}")
    try:
        return _read_file(path, trust_code)
    except UnrolledError as error:
        raise UnrolledError(f"cannot load {path}: {error}") from error
