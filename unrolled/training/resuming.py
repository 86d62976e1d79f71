"""Only the same run may go on in a folder. Any other is refused before anything is written."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import torch
from omegaconf import DictConfig

from unrolled.errors import UnrolledError
from unrolled.store import migration
from unrolled.store.checkpoints import Model, read_checkpoint, read_entry
from unrolled.store.provenance import public_provenance
from unrolled.store.schedule_files import was_edited
from unrolled.training import identity


class Earlier(NamedTuple):
    """What a folder holds of a run."""

    model: Model
    is_finished: bool
    kept: dict[str, Any]
    """The state of its ``Keeper``. A checkpoint of version 1 has none."""


def stored_model(path: Path, fresh: Model, trust_code: bool) -> Model:
    """Code that the user's own config names is theirs to run; any other needs their consent."""
    try:
        model = read_checkpoint(path, trust_code or read_entry(path)["config"] == fresh.config)
    except UnrolledError as error:
        raise UnrolledError(f"cannot resume from {path}: {error}") from error
    return replace(model, provenance=public_provenance(model.provenance))


def earlier_run(config: DictConfig, folder: Path, fresh: Model, typed: list[str]) -> Earlier | None:
    last, weights, text = (folder / name for name in ("last.ckpt", "weights.pt", "schedules.yaml"))
    if not last.exists():
        if weights.exists() or text.exists():
            raise UnrolledError(f"{folder} holds a model, but no last.ckpt; choose another output=")
        return None
    model = stored_model(last, fresh, config.trust_code)
    stored = torch.load(last, map_location="cpu", weights_only=True)
    if kept := stored.get("callbacks", {}).get("Keeper", {}):
        changed = identity.differing(kept["settings"], identity.fingerprint(config))
    else:
        origins = (read_entry(last).get("provenance", {}), {"command": shlex.join(typed)})
        words = map(migration.typed_words, origins)
        changed = identity.differing(*map(identity.typed_settings, words))
    if changed:
        listed = ", ".join(changed[:8]) + f" and {len(changed) - 8} more" * (len(changed) > 8)
        raise UnrolledError(
            f"{folder} holds another run, which differs in {listed}; choose another output="
        )
    epochs = stored["loops"]["fit_loop"]["epoch_progress"]["current"]["processed"]
    is_finished = epochs >= config.trainer.max_epochs and weights.exists()
    if not is_finished and text.exists() and was_edited(text, weights):
        raise UnrolledError(f"{text} was edited, and would be replaced; move it elsewhere first")
    return Earlier(model, is_finished, kept)
