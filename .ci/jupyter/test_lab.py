"""repl lab, from a built binary, against real JupyterLab."""

import json
import os
import pty
import signal
import subprocess
import tempfile
import threading
import time
import unittest
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


def drain(terminal: int) -> None:
    with suppress(OSError):
        while os.read(terminal, 4096):
            pass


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

    def test_a_text_browser_is_not_given_the_terminal(self) -> None:
        """With no display, Python would choose w3m, which sets the terminal's modes."""
        master, terminal = pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, terminal)
        with tempfile.TemporaryDirectory() as folder:
            browser = Path(folder, "www-browser")
            browser.write_text('#!/bin/sh\ntouch "$0.ran"\nstty raw </dev/tty\n')
            browser.chmod(0o755)
            unset = {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}
            env = {name: os.environ[name] for name in os.environ.keys() - unset}
            env["PATH"] = folder + os.pathsep + env["PATH"]
            # Under tostop, a background job is stopped by its first line of output.
            script = "stty tostop; exec repl lab --kernel=builtin -- --ip=127.0.0.1"
            with subprocess.Popen(
                ["setsid", "--ctty", "sh", "-c", script],
                cwd=folder,
                env=env | {"JUPYTER_RUNTIME_DIR": folder, "TERM": "xterm"},
                stdin=terminal,
                stdout=terminal,
                stderr=terminal,
            ) as lab:
                threading.Thread(target=drain, args=[master], daemon=True).start()
                try:
                    self.wait_for_server(lab, Path(folder))
                finally:
                    os.write(master, b"\x03")  # Ctrl-C
                self.assertEqual(lab.wait(30), 0)
            self.assertFalse(Path(folder, "www-browser.ran").exists())

    def test_a_clone_shows_notebooks_and_no_go_file(self) -> None:
        with self.lab(Path(__file__).parents[2]) as server:
            listed = get(server, "contents", server["token"])["content"]
        suffixes = {Path(entry["name"]).suffix for entry in listed}
        self.assertIn(".ipynb", suffixes)
        self.assertNotIn(".go", suffixes)
