"""From a module, as it is now, to a config that builds it again."""

import inspect
from typing import Any

import torch
from torch import nn

from unrolled import core
from unrolled.core.numbers import matching, numbers
from unrolled.core.schedules import Constant, Geometric, PerIteration
from unrolled.errors import UnrolledError
from unrolled.store.building import Config, build


def _schedule_arguments(module: nn.Module) -> Config:
    """Their exact values travel with the weights; these are for the reader."""

    def shown(value: torch.Tensor) -> float:
        return float(f"{value.item():.7g}")

    if isinstance(module, Constant):
        return {"value": shown(module.value()), "bounds": module.value.bounds}
    if isinstance(module, Geometric):
        parts = numbers(module).items()
        return {name: shown(number()) for name, number in parts if name != "correction"}
    if isinstance(module, PerIteration):
        table = module.values()
        ends = {"start": shown(table[0, 0]), "end": shown(table[0, -1])}
        sizes = {"levels": len(table), "iterations": table.shape[1]}
        return ends | sizes | {"bounds": module.values.bounds}
    return {}


def _plain(value: Any) -> Any:
    if type(value) is Constant and value.value.bounds is None:
        return _schedule_arguments(value)["value"]
    if isinstance(value, list | tuple | nn.ModuleList):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, nn.Module):
        return _described(value)
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise TypeError


def _parameters(kind: type) -> dict[str, inspect.Parameter]:
    """With those of its parent, if it passes its other keywords on."""
    own = dict(inspect.signature(kind).parameters)
    passes_on = any(parameter.kind is parameter.VAR_KEYWORD for parameter in own.values())
    return _parameters(kind.__bases__[0]) | own if passes_on and kind is not nn.Module else own


def _described(module: nn.Module) -> Config:
    """Each argument is read from the attribute of its name, or else from the original config."""
    kind = type(module)
    package = kind.__module__
    if package.startswith("unrolled.core.") and hasattr(core, kind.__name__):
        package = "unrolled.core"
    config: Config = {"_target_": f"{package}.{kind.__qualname__}"}
    known, original = _schedule_arguments(module), getattr(module, "built_with", {})
    if isinstance(module, nn.Conv2d | nn.ConvTranspose2d | nn.Linear):
        known["bias"] = module.bias is not None
    learned = [name for name, number in numbers(module).items() if list(number.parameters())]
    patterns = [pattern for pattern in original.get("learn", []) if matching(module, [pattern])]
    known["learn"] = patterns if matching(module, patterns) == learned else learned
    for name, parameter in _parameters(kind).items():
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        try:
            config[name] = _plain(known[name] if name in known else getattr(module, name))
        except (AttributeError, TypeError):
            if name in original:
                config[name] = original[name]
            elif parameter.default is parameter.empty:
                raise UnrolledError(
                    f"{kind.__name__} cannot be saved: keep its argument '{name}' as an "
                    "attribute of that name, which holds plain values or modules"
                ) from None
    return {"_target_": None} | original | config


@torch.no_grad()
def describe(module: nn.Module) -> Config:
    """Refuses a module that its own description would not bring back."""
    config = _described(module)
    try:
        with torch.random.fork_rng(devices=[]):
            rebuilt = build(config, trust_code=True)
        rebuilt.load_state_dict(module.state_dict())
        if [type(m) for m in rebuilt.modules()] != [type(m) for m in module.modules()]:
            raise UnrolledError("it holds a part that no constructor takes")
    except (UnrolledError, RuntimeError) as error:
        reason = " ".join(str(error).split())[:200]
        raise UnrolledError(f"this module cannot be saved as it is: {reason}") from error
    return config
