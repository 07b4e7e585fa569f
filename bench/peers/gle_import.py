"""GraphLearn, from inside GraphScope's wheel, without the seconds that importing GraphScope itself takes."""

import os
import sys
import sysconfig
from pathlib import Path

packages = Path(sysconfig.get_path("platlib"))
sys.path.append(str(packages / "graphscope" / "learning"))
# The library is linked with Vineyard, which aborts unless it is told where its registry is.
os.environ["__VINEYARD_INTERNAL_REGISTRY"] = str(packages / "vineyard" / "libvineyard_internal_registry.so")
# Otherwise it leaves log files in the working folder, or logs every request.
os.environ.update(GLOG_logtostderr="1", GLOG_minloglevel="2")

import graphlearn as gl  # noqa: E402

__all__ = ["gl"]
