"""The manners that the package gives to each of its public functions as it is loaded."""

from __future__ import annotations

import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, ValuesView
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

import geometry
from geometry.keywords import with_keywords_checked
from geometry.section import Section
from weakforms.base.pickling import Call, Portable, packed, remember

# All that `wf.section` takes. Vertices and data frames are like arrays.
type AnySection = (
    Section | str | os.PathLike[str] | Mapping[str, Any] | ArrayLike | shapely.Geometry
)


def public(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """A first parameter `section` takes any source, and a misspelt keyword gets the right one."""
    if next(iter(inspect.signature(function).parameters), None) == "section":
        function = _on_any_section(function, name)
    function = with_keywords_checked(function, name)
    # Pickle finds a function by these, as multiprocessing needs.
    function.__module__, function.__name__, function.__qualname__ = "weakforms", name, name
    return function


def _on_any_section(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    @functools.wraps(function)
    def called(section: object, *arguments: Any, **keywords: Any) -> Any:
        section = section_from(section)
        arguments = (section, *map(_as_it_is_now, arguments))
        keywords = {key: _as_it_is_now(value) for key, value in keywords.items()}
        found = function(*arguments, **keywords)
        keywords.pop("comm", None)
        is_list = isinstance(found, list)
        for index, result in enumerate(found if is_list else [found]):
            if isinstance(result, Portable):
                call = Call(name, arguments, keywords, index if is_list else None)
                # A graded modulus may read a variable that the caller's loop is about to change.
                remember(result, packed(call) if _is_graded(section) else call)
        return found

    return called


def warn_caller(text: str) -> None:
    """A `UserWarning` at the user's own line, however many wrappers lie between."""
    ours = tuple(
        os.path.dirname(x) + os.sep for x in (os.path.dirname(__file__), geometry.__file__)
    )
    warnings.warn(text, skip_file_prefixes=ours)


def section_from(source: object) -> Section:
    if isinstance(source, Section):
        return source
    from geometry.readers import as_section  # a section made of shapes needs no reader

    return as_section(source)


def _is_graded(section: Section) -> bool:
    return any(callable(x) for material in section.materials for x in vars(material).values())


def _as_it_is_now(value: object) -> object:
    """A copy of what the caller may change or use up, so that the call can be made again."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, dict):
        return dict(value)
    if isinstance(value, list | Iterator | ValuesView):
        return [_as_it_is_now(item) for item in value]
    return value
