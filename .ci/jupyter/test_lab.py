"""repl lab, from a built binary, against real JupyterLab."""

import json
import os
import signal
import subprocess
import tempfile
import time
import unittest
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def get(server: dict[str, Any], path: str, token: str) -> Any:
    request = urllib.request.Request(
        f"http://127.0.0.1:{server['port']}/api/{path}",
        headers={"Authorization": f"token {token}"},
    )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(request, timeout=30) as response:
        return json.load(response)


class Lab(unittest.TestCase):
    def wait_for_server(
        self, lab: subprocess.Popen[bytes], runtime: Path
    ) -> dict[str, Any]:
        for _ in range(600):
            self.assertIsNone(lab.poll(), "repl lab exited")
            time.sleep(0.1)
            try:
                server = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
                get(server, "status", server["token"])
            except (StopIteration, ValueError, OSError):
                continue
            return server
        self.fail("JupyterLab did not start")

    @contextmanager
    def lab(self, start: Path | None = None) -> Iterator[dict[str, Any]]:
        """Serve from an empty folder, or from start."""
        command = ["repl", "lab", "--no-browser", "--kernel=builtin"]
        with (
            tempfile.TemporaryDirectory() as folder,
            subprocess.Popen(
                [*command, "--", "--ip=127.0.0.1"],
                cwd=start or folder,
                env=os.environ | {"JUPYTER_RUNTIME_DIR": folder},
                stderr=subprocess.DEVNULL,
            ) as lab,
        ):
            try:
                yield self.wait_for_server(lab, Path(folder))
            finally:
                lab.send_signal(signal.SIGINT)
            self.assertEqual(lab.wait(30), 0)

    def test_the_tour_finds_its_kernel(self) -> None:
        with self.lab() as server:
            tour = get(server, "contents/00-tour.ipynb", server["token"])
            name = tour["content"]["metadata"]["kernelspec"]["name"]
            kernels = get(server, "kernelspecs", server["token"])["kernelspecs"]
            self.assertEqual(kernels[name]["spec"]["argv"][1:3], ["kernel", "serve"])
            with self.assertRaisesRegex(urllib.error.HTTPError, "403"):
                get(server, "contents", "")

    def test_a_clone_shows_notebooks_and_no_go_file(self) -> None:
        with self.lab(Path(__file__).parents[2]) as server:
            listed = get(server, "contents", server["token"])["content"]
        suffixes = {Path(entry["name"]).suffix for entry in listed}
        self.assertIn(".ipynb", suffixes)
        self.assertNotIn(".go", suffixes)
