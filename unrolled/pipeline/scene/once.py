"""Remembering what a method returned, for as long as its object lives."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import torch

Method = TypeVar("Method", bound=Callable[..., Any])


def once(method: Method) -> Method:
    """``functools.cache`` would keep every picture alive, and ``cached_property`` takes a lock."""

    @wraps(method)
    def remembered(owner: Any, *arguments: Any) -> Any:
        known = vars(owner).setdefault("_known", {})
        # What was made under ``no_grad`` has no graph, so it cannot serve a caller that needs one.
        key = (method.__name__, torch.is_grad_enabled(), *arguments)
        if key not in known:
            known[key] = method(owner, *arguments)
        return known[key]

    return cast(Method, remembered)
