"""Write a file whole or not at all."""

import io
import os
import secrets
import shutil
from pathlib import Path
from typing import IO, Any, cast

from fuzzyroute.errors import InputError
from fuzzyroute.formats.problems.json_parts import dump_json
from fuzzyroute.text.source import File


def require_writable(path: Path) -> None:
    """Fail now, not after a long search, if `path` cannot be written."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: permission denied.")


def write_json(file: File, document: object) -> None:
    """Write to a path, or to a file that is open for text or for bytes."""
    text = f"{dump_json(document)}\n"
    if isinstance(file, str | os.PathLike):
        write_whole(Path(file), text.encode())
    elif hasattr(file, "write"):
        stream = cast(IO[Any], file)
        is_text = isinstance(stream, io.TextIOBase) or getattr(stream, "encoding", None)
        stream.write(text if is_text else text.encode())
    else:
        raise InputError(f"Expected a path or an open file, not a {type(file).__name__}.")


def write_whole(path: Path, data: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves the old contents."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
