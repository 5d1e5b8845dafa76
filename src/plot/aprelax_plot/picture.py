"""Writes a picture or table whole, or not at all."""

import io
import os
from contextlib import suppress
from pathlib import Path

from matplotlib.figure import Figure

from .errors import WriteFailed

#: Without a date, the same data give the same bytes.
METADATA: dict[str, dict[str, None]] = {
    "png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None},
}


def format_of(path: Path) -> str:
    return path.suffix[1:].lower()


def save(content: Figure | str, path: Path) -> None:
    picture = io.BytesIO()
    if isinstance(content, str):
        picture.write(content.encode())
    else:
        content.savefig(picture, format=format_of(path), metadata=METADATA[format_of(path)],
                        bbox_inches="tight", pad_inches=0.05)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".aprelax-plot-{os.getpid()}.part")
    try:
        if target.exists() and not target.is_file():
            raise OSError("it is not a regular file")
        if not target.parent.exists():
            target.parent.mkdir(parents=True)
        draft.write_bytes(picture.getvalue())
        draft.replace(target)
    except OSError as error:
        raise WriteFailed(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()
