"""Sharing out whole jobs, which scales better than splitting each small operation."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import torch

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


def map_in_threads(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], most: int
) -> Iterator[Outcome]:
    """Like ``map``, on torch's number of threads. ``most`` bounds the memory in use at once."""
    threads, needs_gradient = torch.get_num_threads(), torch.is_grad_enabled()
    workers = min(threads, len(jobs), most)
    if workers <= 1:
        yield from map(work, jobs)
        return

    def run(job: Job) -> Outcome:
        torch.get_num_threads()  # Makes torch set this thread up now, not over our setting.
        torch.set_num_threads(threads // workers)
        with torch.set_grad_enabled(needs_gradient):
            return work(job)

    pool = ThreadPoolExecutor(workers)
    try:
        yield from pool.map(run, jobs)
    finally:
        pool.shutdown(cancel_futures=True)
        torch.set_num_threads(threads)
