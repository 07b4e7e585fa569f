"""GraphLearn, from inside GraphScope's wheel, without the seconds that importing GraphScope itself takes."""

import ctypes
import os
import sys
import sysconfig
from pathlib import Path

packages = Path(sysconfig.get_path("platlib"))
sys.path.append(str(packages / "graphscope" / "learning"))
# The library is linked with Vineyard, which aborts unless it is told where its registry is.
os.environ["__VINEYARD_INTERNAL_REGISTRY"] = str(packages / "vineyard" / "libvineyard_internal_registry.so")
# Otherwise it leaves log files in the working folder.
os.environ.update(GLOG_logtostderr="1")

import graphlearn as gl  # noqa: E402


def quieten() -> None:
    """Stops it logging every request. Starting a graph resets the level, so the environment cannot set it."""
    glog = ctypes.CDLL(str(next(packages.glob("graphscope_client.libs/libglog-*"))))
    ctypes.c_int.in_dll(glog, "_ZN3fLI17FLAGS_minloglevelE").value = 2


__all__ = ["gl", "quieten"]
