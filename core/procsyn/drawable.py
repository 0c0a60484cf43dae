"""What has a flowsheet drawing."""

import os
from pathlib import Path

from procsyn.errors import ProblemError
from procsyn.files import write_whole
from procsyn.registry import Registry


class Drawable:
    """A problem or a design. A notebook shows its drawing."""

    def draw(self, path: str | os.PathLike[str], *, absent: bool = True) -> None:
        """Write the flowsheet to a .svg or .png file. What a design lacks is grey, or else left out."""
        target = Path(path)
        if (kind := target.suffix[1:].lower()) not in ("svg", "png"):
            raise ProblemError(f"Cannot draw to {target}. End the name with .svg or .png.")
        drawing = Registry().first("draw", bytes, subject=self, kind=kind, absent=absent)
        try:
            write_whole(target, drawing)
        except OSError as error:
            raise ProblemError(f"Cannot write {target}: {error.strerror}.") from error

    def _repr_svg_(self) -> str | None:
        try:
            return Registry().first("draw", bytes, subject=self, kind="svg", absent=True).decode()
        except ProblemError:
            return None  # the notebook shows the text instead
