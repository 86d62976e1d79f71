"""Showing earlier examples again (Choi et al. 2019), since a GPU outruns the simulator."""

from random import Random
from typing import Any

import torch
from torch import Tensor

from unrolled.data.pairs import Pairs
from unrolled.data.shots.batches import Shots
from unrolled.errors import UnrolledError


class _Store:
    """The latest examples of one shape."""

    def __init__(self, columns: list[Tensor], most_bytes: float) -> None:
        self.room = max(len(columns[0]), int(most_bytes / sum(c[0].nbytes for c in columns)))
        self.columns = [column.new_empty(self.room, *column.shape[1:]) for column in columns]
        self.count = 0

    def echoed(self, columns: list[Tensor], times: int) -> list[Tensor]:
        fresh, device = len(columns[0]), columns[0].device
        places = (self.count + torch.arange(fresh, device=device)) % self.room
        self.count += fresh
        earlier = torch.randint(min(self.count, self.room), (times * fresh,), device=device)
        chosen = torch.cat((places, earlier))
        return [
            kept.index_copy_(0, places, new)[chosen]
            for kept, new in zip(self.columns, columns, strict=True)
        ]


class Echoes:
    """To each fresh example it adds ``times`` earlier ones, and then mirrors them all at random."""

    def __init__(self, times: int, most_bytes: float, seed: int) -> None:
        """``most_bytes`` is for each shape of batch."""
        self.times, self.most_bytes, self.random = times, most_bytes, Random(seed)
        self.stores: dict[tuple[torch.Size, ...], _Store] = {}

    def __call__(self, batch: Any) -> Any:
        if not isinstance(batch, Shots | Pairs):
            raise UnrolledError("this kind of data cannot be echoed; set data.echoes=0")
        if isinstance(batch, Pairs) and batch.kernel.shape[-1] % 2 == 0:
            raise UnrolledError("data.echoes needs odd windows, since a mirror moves an even one")
        fresh = {name: column for name, column in batch._asdict().items() if column is not None}
        columns = list(fresh.values())
        if (shapes := tuple(column.shape for column in columns)) not in self.stores:
            self.stores[shapes] = _Store(columns, self.most_bytes)
        axes, swap = self.random.choice(([], [2], [3], [2, 3])), self.random.random() < 0.5

        def mirrored(column: Tensor) -> Tensor:
            return (column.mT if swap else column).flip(axes).contiguous()

        echoed = self.stores[shapes].echoed(columns, self.times)
        turned: Any = [mirrored(column) if column.ndim == 4 else column for column in echoed]
        return batch._replace(**dict(zip(fresh, turned, strict=True)))
