"""Writing a file so that a failure leaves the earlier file as it was."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path


def write_whole(path: str, data: bytes) -> None:
    """Write beside the file, and then take its place. A link keeps pointing to it."""
    if not _is_replaceable(path):
        with open(path, "wb") as file:
            file.write(data)
        return
    target = Path(path).resolve()
    draft = _draft_of(target)
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def why_unwritable(path: Path) -> str:
    """Empty if it can be written. Only a trial tells, since permissions are not the only cause."""
    if path.is_dir():
        return "it is a folder"
    if not path.parent.is_dir():
        return "its folder does not exist"
    try:
        if path.is_file():
            path.open("ab").close()
        elif not path.exists():
            path.touch()
            path.resolve().unlink()
    except OSError as error:
        return (error.strerror or str(error)).lower()
    return ""


def _draft_of(target: Path) -> Path:
    return target.with_name(f".beamlib-{secrets.token_hex(4)}")


def _is_replaceable(path: str) -> bool:
    """A device or a pipe is not, nor is a file that is read-only or lies in a read-only folder."""
    if not os.path.basename(path) or os.path.abspath(path).startswith(("/dev/", "/proc/")):
        return False
    if not os.path.exists(path):
        return True
    folder = os.path.dirname(os.path.realpath(path))
    return os.path.isfile(path) and os.access(path, os.W_OK) and os.access(folder, os.W_OK)
