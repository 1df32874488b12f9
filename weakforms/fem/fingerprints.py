"""A name for a function that changes with anything it would do, as its code now stands in memory.

Its file would not serve: a researcher may edit that, or patch a form, while Python runs.
"""

import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType


def fingerprint(function: object) -> str:
    return repr([sys.version, *_described(function, [], ())])


def _described(value: object, seen: list[object], names: tuple[str, ...]) -> Iterator[object]:
    """`names` are those in the code that refers to it. UFL is known by its version."""
    if isinstance(value, ModuleType):
        yield value.__name__
        for name in names if not _is_ufl(value.__name__) else ():
            if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                yield from _described(vars(value)[name], seen, ())
    elif not isinstance(value, FunctionType):
        yield repr(value)  # one with an address in it only compiles anew
    elif _is_ufl(value.__globals__.get("__name__", "")):
        yield value.__module__, value.__qualname__
    elif value in seen:
        yield seen.index(value)
    else:
        seen.append(value)
        codes = list(_with_nested(value.__code__))
        for code in codes:
            constants = [own for own in code.co_consts if not isinstance(own, CodeType)]
            yield code.co_code, code.co_names, code.co_varnames, constants
        yield value.__defaults__, value.__kwdefaults__
        names = tuple(name for code in codes for name in code.co_names)
        reached = [value.__globals__[name] for name in names if name in value.__globals__]
        for other in (*reached, *(cell.cell_contents for cell in value.__closure__ or ())):
            yield from _described(other, seen, names)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for own in code.co_consts:
        if isinstance(own, CodeType):
            yield from _with_nested(own)


def _is_ufl(module: str) -> bool:
    return module.partition(".")[0] == "ufl"
