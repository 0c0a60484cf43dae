"""Opening a file whose size is limited."""

import os
from pathlib import Path

from procsyn import ProblemError


def content_of(path: Path, most_bytes: int, *, if_unreadable: str, if_large: str) -> bytes:
    """The bytes of a file. A refusal ends with one of the two remedies, and leaves the name to the caller."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            content = file.read(most_bytes + 1) if size <= most_bytes else b""
    except (OSError, ValueError) as error:
        cause = "It is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise ProblemError(f"{cause}. {if_unreadable}") from None
    if max(size, len(content)) > most_bytes:
        raise ProblemError(f"It is over {most_bytes // 10**6} MB. {if_large}")
    return content
