"""Writing a file so that a failure loses nothing."""

import os
from pathlib import Path


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise ValueError unless a file can be written there.

    Call it before a long search, so that the result is not lost to a slip in the name.
    """
    target = Path(path)
    if target.is_dir() or not target.parent.is_dir() or not os.access(target.parent, os.W_OK):
        raise ValueError(f"cannot write {path}; choose a file in a folder that you can write to")
    _check_replaceable(target)


def _check_replaceable(target: Path) -> None:
    if target.exists() and not target.is_file() and not target.is_dir():
        raise ValueError(
            f"cannot write {target}, since that would replace a pipe or a device; choose a file"
        )


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file, and replace an old one only once all of the new content is on the disk.

    Parameters
    ----------
    path : str or os.PathLike
        The file. A symbolic link is followed, and an old file's permissions are kept.
    content : bytes
        What it is to hold.

    Raises
    ------
    ValueError
        If the path names a pipe or a device.
    OSError
        If the file cannot be written. An old file is then as it was.

    Examples
    --------
    >>> import dsi
    >>> dsi.io.write_atomically("note.txt", b"safe")
    >>> dsi.io.read_text("note.txt").strip()
    'safe'
    """
    _check_replaceable(Path(path))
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
    except OSError as error:
        # The user has never heard of the draft, so name the file that was asked for.
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
