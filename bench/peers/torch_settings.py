"""The ways in which a peer built on PyTorch can share out the cores."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import torch
from protocol import Run, Tallies
from workload import CORES, Round


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


class Setting(NamedTuple):
    workers: int  # loader processes, of one thread each
    threads: int  # of the main process

    def __str__(self) -> str:
        threads = counted(self.threads, "thread")
        return f"{counted(self.workers, 'worker')}, {threads}" if self.workers else threads


ONE_THREAD = Setting(0, 1)
ALL_THREADS = Setting(0, CORES)
ALL_WORKERS = Setting(CORES, 1)
HALF_AND_HALF = Setting(max(1, CORES // 2), max(1, CORES - CORES // 2))
OVERSUBSCRIBED = Setting(CORES, CORES)
THREADS = (ONE_THREAD, ALL_THREADS)

Work = Callable[[Setting, Round], Tallies]


def under(settings: Iterable[Setting], work: Work, method: str = "") -> dict[str, Run]:
    """A run of the work for each setting, by its label. `method` tells apart a peer's several ways to do one work."""

    def run(setting: Setting, turn: Round) -> Tallies:
        torch.set_num_threads(setting.threads)
        return work(setting, turn)

    return {f"{method}, {setting}" if method else str(setting): partial(run, setting) for setting in settings}
