"""A child process that runs only while it is being called."""

import ctypes
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

PR_SET_PDEATHSIG = 1

Result = TypeVar("Result")


def bind_to_parent() -> int:
    """A stopped process cannot notice that its parent was killed, so Linux is asked to end it then."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    return os.getpid()


class PausedProcess:
    def __init__(self) -> None:
        self.pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        self.pid = self.pool.submit(bind_to_parent).result()

    def call(self, function: Callable[[], Result]) -> Result:
        result = self.pool.submit(function)
        self.send(signal.SIGCONT)
        try:
            return result.result()
        finally:
            self.send(signal.SIGSTOP)

    def close(self) -> None:
        self.send(signal.SIGKILL)
        self.pool.shutdown()

    def send(self, number: signal.Signals) -> None:
        if any(child.pid == self.pid for child in multiprocessing.active_children()):
            os.kill(self.pid, number)
