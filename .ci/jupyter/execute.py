"""Execute notebooks headless, each in an empty folder, and check their outputs."""

import argparse
import copy
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode


class OutputError(Exception):
    """A notebook ran to its end, but its outputs are wrong."""


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def pictures(cell: NotebookNode) -> int:
    return sum(
        any(mime.startswith("image/") for mime in output.get("data", {}))
        for output in cell.outputs
    )


def execute(notebook: NotebookNode, kernel: str) -> NotebookNode:
    """Return an executed copy, without the empty outputs that progress bars leave."""
    result = copy.deepcopy(notebook)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        client = NotebookClient(
            result,
            kernel_name=kernel,
            timeout=900,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": folder}},
        )
        try:
            client.execute(stderr=log)
        except RuntimeError:  # the kernel died
            log.seek(0)
            sys.stderr.write(log.read())
            raise
    result.metadata = notebook.metadata
    for cell in code_cells(result):
        cell.outputs = [
            o for o in cell.outputs if "data" not in o or any(o.data.values())
        ]
        errors = "".join(o.text for o in cell.outputs if o.get("name") == "stderr")
        # GoNB reports even a crash only on standard error, and replies "ok".
        if errors:
            raise OutputError(f"this cell complained:\n{cell.source}\n\n{errors}")
    return result


def check(notebook: NotebookNode, kernel: str) -> None:
    """Run the set-up cell twice and the rest once, and expect the saved pictures."""
    set_up = code_cells(notebook)[0]
    notebook.cells.insert(0, nbformat.v4.new_code_cell(set_up.source))
    fresh = code_cells(execute(notebook, kernel))
    if fresh[0].outputs or fresh[1].outputs:
        raise OutputError(
            f"the set-up cell printed {fresh[0].outputs + fresh[1].outputs}"
        )
    for saved, cell in zip(code_cells(notebook), fresh, strict=True):
        if pictures(cell) != pictures(saved):
            raise OutputError(
                f"this cell drew {pictures(cell)} pictures, "
                f"but {pictures(saved)} are saved:\n{cell.source}"
            )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", required=True)
    parser.add_argument("--in-place", action="store_true", help="save the new outputs")
    parser.add_argument("notebooks", nargs="+", type=Path)
    args = parser.parse_args()
    status = 0
    for path in args.notebooks:
        start = time.monotonic()
        notebook = nbformat.read(path, as_version=4)
        try:
            if args.in_place:
                nbformat.write(execute(notebook, args.kernel), path)
            else:
                check(notebook, args.kernel)
        except (
            CellExecutionError,
            CellTimeoutError,
            DeadKernelError,
            OutputError,
        ) as error:
            print(f"FAIL {path} on {args.kernel}: {error}", file=sys.stderr)
            status = 1
        else:
            seconds = time.monotonic() - start
            print(f"ok   {path} on {args.kernel}, {seconds:.0f} s", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
