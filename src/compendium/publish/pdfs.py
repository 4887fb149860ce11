"""The PDF of each figure, which a build draws on another core while the pages are typeset."""

import os
import pickle
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from compendium.cohort.base.files import write_file
from compendium.cohort.base.processes import CHILD_ENVIRONMENT
from compendium.errors import BuildError
from compendium.publish.kernel import complaint, tool

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

QUEUE = "COMPENDIUM_PDF_QUEUE"
"""The environment variable that names a build's own temporary folder of figures to be drawn."""
DPI = 150


def save_pdf(fig: "Figure", box: "Bbox", path: Path) -> None:
    """Write a figure that has been laid out, or during a build put it in the queue."""
    path.unlink(missing_ok=True)  # an earlier figure's PDF must not outlive an interruption
    if queue := os.environ.get(QUEUE):
        try:
            write_file(Path(queue, f"{path.stem}.pickle"), pickle.dumps((fig, box, path)))
            return
        except (pickle.PicklingError, AttributeError, TypeError):
            pass  # a figure that holds a local function cannot wait
    _draw(fig, box, path)


def _draw(fig: "Figure", box: "Bbox", path: Path) -> None:
    import matplotlib.pyplot as plt

    content = BytesIO()
    with plt.rc_context({"figure.constrained_layout.use": False}):
        fig.savefig(
            content, format="pdf", dpi=DPI, bbox_inches=box, metadata={"CreationDate": None}
        )
    plt.close(fig)
    write_file(path, content.getvalue())


def draw_queued(queue: Path) -> None:
    """Draw the queued figures, in a process of their own."""
    if not any(queue.glob("*.pickle")):
        return
    command = [*tool(__name__, "main"), str(queue)]
    environment = os.environ | CHILD_ENVIRONMENT | {"MPLBACKEND": "Agg"}
    process = subprocess.run(command, env=environment, capture_output=True, check=False)
    if process.returncode:
        raise BuildError(f"a figure's PDF could not be written: {complaint(process.stderr)}")


def main() -> None:
    """In that process: draw the figures in the folder that the command line names."""
    from compendium.figures.theme import use_theme

    use_theme()
    for queued in sorted(Path(sys.argv[1]).glob("*.pickle")):
        _draw(*pickle.loads(queued.read_bytes()))
