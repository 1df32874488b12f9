"""Reading a section from a path."""

import json
import os
import tomllib
from pathlib import Path
from typing import Any

from geometry.errors import InputError, located
from geometry.readers.section_file import from_dict
from geometry.section import Section


def read(path: str | os.PathLike[str]) -> Section:
    """Read a section file, in TOML or JSON."""
    return from_dict(read_data(path), source=str(path))


def read_data(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A section file's keys and values, not yet checked."""
    path = Path(path)
    with located(str(path)):
        try:
            text = path.read_text(encoding="utf-8-sig")
            data = json.loads(text) if path.suffix.lower() == ".json" else tomllib.loads(text)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except ValueError as error:
            raise InputError(str(error)) from None
        if not isinstance(data, dict):
            raise InputError("expected keys and values, such as outline or shape")
        return data
