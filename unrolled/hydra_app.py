"""What ``train.py`` and ``evaluate.py`` share: Hydra, the run's folder, and plain errors."""

import logging
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hydra
import torch
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from unrolled.allocator import keep_freed_memory
from unrolled.errors import UnrolledError
from unrolled.sweeps import Rows, Sweep

_FOLDER_VARIABLE = "UNROLLED_RUN_FOLDER"
_TEXT_KEY = re.compile(
    r"\+*(data\.\w*root|(data\.)?kernels|output|cache|checkpoint|pictures|init\w*|only|exclude)"
)
_OPEN_KEY = re.compile(r"training\.loss\.\w+|trainer\.(logger|callbacks)\b.*|metrics\..+")
_typed: dict[str, str] = {}
_sweeps: list[Sweep] = []


def _as_text(value: str) -> str:
    if value in ("", "null") or value[0] in "'\"" or "${" in value:
        return value
    return QuotedString(value, Quote.single).with_quotes()


def for_hydra(argument: str, sweeping: bool = False) -> str:
    """A path stays text, though it look like a number or hold letters that Hydra refuses."""
    key, is_override, value = argument.partition("=")
    if is_override and _OPEN_KEY.fullmatch(key):
        return f"++{argument}"
    is_text = _TEXT_KEY.fullmatch(key) or (not value.isascii() and not key.startswith("-"))
    if not (is_override and is_text) or re.match(r"""\[?\s*['"{]""", value):
        return argument
    if value.startswith("[") and value.endswith("]"):
        return f"{key}=[{','.join(_as_text(item.strip()) for item in value[1:-1].split(','))}]"
    return f"{key}={','.join(map(_as_text, value.split(',') if sweeping else [value]))}"


def typed_overrides() -> list[str]:
    """This run's, as the user typed them."""
    overrides = HydraConfig.get().overrides.task if HydraConfig.initialized() else []
    return [_typed.get(override, override) for override in overrides]


def run_folder(config: DictConfig) -> Path:
    """The run's folder. Processes that Lightning starts inherit it from the first."""
    if int(os.environ.get("LOCAL_RANK", 0)) > 0 and _FOLDER_VARIABLE in os.environ:
        return Path(os.environ[_FOLDER_VARIABLE])
    folder = Path(str(config.output)).expanduser().resolve()
    if _sweeps:
        folder = _sweeps[0].folder_for(HydraConfig.get().overrides.task, folder)
    os.environ[_FOLDER_VARIABLE] = str(folder)
    return folder


def _check_added_keys(config: DictConfig) -> None:
    """A key added at the top is read by nothing, unless another key refers to it."""
    text = OmegaConf.to_yaml(config)
    for word in HydraConfig.get().overrides.task:
        key = word.partition("=")[0]
        is_added = key.startswith("+") and not key.startswith("++") and key[1:].isidentifier()
        is_added = is_added and key[1:] not in HydraConfig.get().runtime.choices
        if is_added and key[1:] in config and f"${{{key[1:]}" not in text:
            raise UnrolledError(f"there is no key {key[1:]}; --help lists them")


def use_threads(threads: int | None) -> None:
    """Lightning chooses its own number for each process, unless the variable is set."""
    if threads:
        os.environ["OMP_NUM_THREADS"] = str(threads)
        torch.set_num_threads(threads)


def check_launch(processes: int) -> None:
    if processes > 1 and _sweeps:
        raise UnrolledError("a sweep (-m) cannot use several processes; start each run by itself")


def _users_mistake(error: BaseException) -> str | None:
    causes: list[BaseException] = [error]
    while (cause := causes[-1].__cause__) is not None:  # Hydra wraps what a constructor raises.
        causes.append(cause)
    for kinds in (UnrolledError, OSError, HydraException | OmegaConfBaseException):
        if found := next((cause for cause in causes if isinstance(cause, kinds)), None):
            message = " ".join(str(found).split())
            # Hydra advises adding the key, which helps only where a class takes further ones.
            if unknown := re.match(r"Could not override '([^']+)'\. To append", message):
                is_open = unknown[1].startswith(("method.", "trainer.", "data."))
                return f"there is no key {unknown[1]}; " + (
                    "put + before it if its class takes it" if is_open else "--help lists them"
                )
            return message
    return None


def hydra_command(
    config_file: Path, task: Callable[[DictConfig], Any], scores_in: Callable[[Path], Rows]
) -> Callable[[], None]:
    """A command that runs ``task``, and reports the user's mistakes in one line.

    ``scores_in`` reads a finished run's folder, for a sweep's summary.
    """

    def command() -> None:
        if sys.version_info >= (3, 14):
            sys.exit(f"{config_file.stem}: Hydra 1.3 needs Python 3.11 to 3.13")
        keep_freed_memory()
        # Pairs are cheap to make, and validation scores are reduced by hand.
        warnings.filterwarnings("ignore", ".*(many workers|sync_dist=True|LeafSpec|is not empty)")
        logging.getLogger("pytorch_lightning.utilities.rank_zero").setLevel(logging.WARNING)
        # Lets a config name a module in the working folder, however the command was installed.
        sys.path.append(os.getcwd())
        sweeping = not {"-m", "--multirun"}.isdisjoint(sys.argv)
        given, sys.argv[1:] = sys.argv[1:], [for_hydra(word, sweeping) for word in sys.argv[1:]]
        _typed.update(zip(sys.argv[1:], given, strict=True))
        for stream in (sys.stdout, sys.stderr):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
        wants_trace = os.environ.get("HYDRA_FULL_ERROR") == "1"
        os.environ["HYDRA_FULL_ERROR"] = "1"  # Or Hydra would print its own traceback.

        overrides = [word for word in sys.argv[1:] if "=" in word and not word.startswith("-")]
        outputs: list[Path] = []

        def guarded(config: DictConfig) -> Any:
            try:
                _check_added_keys(config)
                if HydraConfig.get().mode is RunMode.MULTIRUN and not _sweeps:
                    _sweeps.append(Sweep(overrides))
                outputs.append(Path(str(config.output)).expanduser())
                return task(config)
            except Exception as error:
                _leave(error, config_file.stem, wants_trace)

        try:
            # Hydra writes before a run can be refused, so it is given a folder of its own.
            with tempfile.TemporaryDirectory() as scratch:
                os.environ["UNROLLED_SCRATCH"] = scratch
                hydra.main(str(config_file.parent), config_file.stem, "1.3")(guarded)()
            for sweep in _sweeps:
                sweep.report(scores_in, outputs[0])
        except Exception as error:
            _leave(error, config_file.stem, wants_trace)

    return command


def _leave(error: Exception, name: str, wants_trace: bool) -> None:
    if wants_trace or (mistake := _users_mistake(error)) is None:
        raise error
    sys.exit(f"{name}: {mistake}")
