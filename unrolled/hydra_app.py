"""What ``train.py`` and ``evaluate.py`` share: Hydra, the run's folder, and plain errors."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from unrolled.allocator import keep_freed_memory
from unrolled.errors import UnrolledError

_FOLDER_VARIABLE = "UNROLLED_RUN_FOLDER"


def run_folder(config: DictConfig) -> Path:
    """The run's folder. Processes that Lightning starts inherit it from the first."""
    if int(os.environ.get("LOCAL_RANK", 0)) > 0 and _FOLDER_VARIABLE in os.environ:
        return Path(os.environ[_FOLDER_VARIABLE])
    folder = HydraConfig.get().runtime.output_dir if HydraConfig.initialized() else config.output
    os.environ[_FOLDER_VARIABLE] = str(Path(folder).resolve())
    return Path(folder).resolve()


def hydra_command(config_file: Path, task: Callable[[DictConfig], Any]) -> Callable[[], None]:
    """A command that runs ``task``, and reports the user's mistakes in one line."""

    def guarded(config: DictConfig) -> Any:
        # Pairs are cheap to make, and validation scores are reduced by hand.
        warnings.filterwarnings("ignore", ".*(many workers|sync_dist=True|LeafSpec|is not empty)")
        try:
            return task(config)
        except Exception as error:
            cause: BaseException | None = error
            while cause is not None and not isinstance(cause, UnrolledError):
                cause = cause.__cause__  # Hydra wraps what a constructor raises.
            if cause is None:
                raise
            sys.exit(f"{config_file.stem}: {cause}")

    def command() -> None:
        keep_freed_memory()
        # Lets a config name a module in the working folder, however the command was installed.
        sys.path.append(os.getcwd())
        hydra.main(str(config_file.parent), config_file.stem, version_base="1.3")(guarded)()

    return command
