"""Validates a notebook, runs it in its kernel, and prints the kernel's outputs as JSON.

Deno's kernel may send a cell's last lines after it has reported the cell done, and nbclient drops those. So this
keeps every output in order, whichever cell it is filed under, until a last line of its own has come through.
"""

import json
import sys
from pathlib import Path

import nbformat
from jupyter_client.manager import start_new_kernel

END = "The notebook has ended."
TIMEOUT = 400

path = Path(sys.argv[1])
notebook = nbformat.read(path, as_version=4)
nbformat.validate(notebook)

manager, client = start_new_kernel(kernel_name=notebook.metadata.kernelspec.name, cwd=path.parent, stdout=sys.stderr)
try:
    for cell in notebook.cells:
        if cell.cell_type == "code":
            reply = client.execute(cell.source, reply=True, timeout=TIMEOUT)["content"]
            if reply["status"] != "ok":
                sys.exit(f"{path.name}, {cell.id}: {reply}")

    client.execute(f"console.log({json.dumps(END)})")
    outputs = []
    while END not in (content := client.get_iopub_msg(timeout=TIMEOUT)["content"]).get("text", ""):
        outputs.append(content)
    print(json.dumps([output for output in [*outputs, content] if "text" in output or "data" in output]))
finally:
    client.stop_channels()
    manager.shutdown_kernel(now=True)
