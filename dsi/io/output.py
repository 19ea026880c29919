"""Writing a file so that a failure loses nothing."""

import os
from pathlib import Path


def check_writable(path: str | os.PathLike[str]) -> None:
    """For before a search, so that its result is not lost to a slip."""
    target = Path(path)
    if target.is_dir() or not os.access(target.parent, os.W_OK) or not target.parent.is_dir():
        raise ValueError(f"cannot write {path}; choose a file in a folder that you can write to")


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """The file is replaced only once all of the new content is on the disk."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".dsi-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
