"""Building modules from ``_target_`` configs, without running a stranger's code."""

from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from omegaconf import OmegaConf
from torch import nn

from unrolled.errors import UnrolledError
from unrolled.store.bounds import check_bounds

Config = dict[str, Any]
_OWN_PACKAGES = tuple(f"unrolled.{name}." for name in ("core", "networks", "methods", "non_blind"))


def read_config(path: Path) -> Config:
    """A shipped YAML file, laid over those that its ``defaults`` name, as Hydra would."""
    config: Any = OmegaConf.to_container(OmegaConf.load(path))
    names = [name for name in config.pop("defaults", []) if name != "_self_"]
    parents = [read_config(path.with_name(f"{name}.yaml")) for name in names]
    merged: Any = OmegaConf.to_container(OmegaConf.merge(*parents, config))
    return merged


def _resolve(target: str, trust_code: bool) -> Any:
    refusal = UnrolledError(
        f"it names code outside Unrolled ({target!r}); if you trust its author, allow that "
        "with --trust-code (trust_code=true in a config or in Python)"
    )
    if not (trust_code or target.startswith(_OWN_PACKAGES)):
        raise refusal
    module, _, name = target.rpartition(".")
    try:
        found = resolve_name(f"{module}:{name}")
    except (ImportError, AttributeError, ValueError) as error:
        raise UnrolledError(f"cannot import {target!r}: {error}") from error
    # One of our modules may hold a foreign name that it imported, so check where it was defined.
    is_module = isinstance(found, type) and issubclass(found, nn.Module)
    if not (trust_code or (is_module and found.__module__.startswith(_OWN_PACKAGES))):
        raise refusal
    return found


def _built(config: Any, trust_code: bool) -> Any:
    if isinstance(config, list):
        return [_built(item, trust_code) for item in config]
    if not isinstance(config, dict):
        return config
    given = {key: item for key, item in config.items() if key != "_target_"}
    arguments = {key: _built(item, trust_code) for key, item in given.items()}
    if "_target_" not in config:
        return arguments
    target = _resolve(str(config["_target_"]), trust_code)
    try:
        built = target(**arguments)
    except UnrolledError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, RuntimeError) as error:
        raise UnrolledError(f"cannot build {config['_target_']}: {error}") from error
    if isinstance(built, nn.Module):
        # For saving a module that does not keep its own arguments.
        built.built_with = given  # type: ignore[assignment]
    return built


def build(config: Any, trust_code: bool = False) -> Any:
    """Like Hydra's ``instantiate``, but only for Unrolled's own modules unless trusted."""
    if not trust_code:
        check_bounds(config)
    return _built(config, trust_code)
