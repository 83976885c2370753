"""The tour, edited and run again on the built-in kernel, as a reader would."""

import math
import re
import tempfile
import unittest
from pathlib import Path

import nbformat
from execute import code_cells
from nbclient import NotebookClient

TOUR = Path(__file__).parents[2] / "notebooks" / "00-tour.ipynb"
ENERGY = '"h*(x^2-1)^2'
# The barrier h runs from 8 to 12, so this mirrors its draws about 10.
MIRRORED = '"(20-h)*(x^2-1)^2'


class Tour(unittest.TestCase):
    def mean_barrier(self, client: NotebookClient, energy: str) -> tuple[float, float]:
        """Run the model's cell with that energy and then the sampling cell."""
        cells = code_cells(client.nb)
        self.assertRegex(cells[1].source, re.escape(ENERGY))
        edited = cells[1].source.replace(ENERGY, energy)
        for source in (cells[0].source, edited, cells[2].source):
            client.nb.cells.append(nbformat.v4.new_code_cell(source))
            client.execute_cell(client.nb.cells[-1], len(client.nb.cells) - 1)
        shown = "".join(
            output.get("data", {}).get("text/plain", "")
            for output in client.nb.cells[-1].outputs
        )
        row = re.search(r"^\s*h\s+([\d.]+)\s+([\d.]+)", shown, re.MULTILINE)
        assert row is not None, shown
        return float(row[1]), float(row[2])

    def test_an_edit_gives_the_new_answer_and_going_back_samples_nothing(self) -> None:
        with tempfile.TemporaryDirectory() as folder:

            def stored() -> dict[Path, int]:
                files = Path(folder, "runs", "cache").glob("*/**/[!.]*.*")
                return {file: file.stat().st_mtime_ns for file in files}

            client = NotebookClient(
                nbformat.read(TOUR, as_version=4),
                kernel_name="designsamp",
                timeout=300,
                resources={"metadata": {"path": folder}},
            )
            with client.setup_kernel():
                first, error = self.mean_barrier(client, ENERGY)
                mirrored, its_error = self.mean_barrier(client, MIRRORED)
                before = stored()
                again = self.mean_barrier(client, ENERGY)

            self.assertLess(first, 9.5)
            self.assertAlmostEqual(
                mirrored, 20 - first, delta=4 * math.hypot(error, its_error)
            )
            self.assertEqual(again, (first, error))
            self.assertEqual(sum(file.name == "draws.csv" for file in before), 2)
            self.assertEqual(stored(), before)
