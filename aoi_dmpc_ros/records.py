"""Makes frozen dataclasses cheap to build, for those that a run needs at every step."""

from copy import copy
from dataclasses import fields, make_dataclass
from typing import Any, TypeVar

Record = TypeVar("Record", bound=type[Any])


def quickly_made(cls: Record) -> Record:
    """Leave it to the type checker to keep a frozen dataclass unchanged.

    Setting each field past the frozen ``__setattr__`` takes four times as long as building a plain
    dataclass. A user's controller is handed copies, and may change them.
    """
    plain = make_dataclass(cls.__name__, [(one.name, one.type, copy(one)) for one in fields(cls)])
    del cls.__setattr__, cls.__delattr__
    cls.__init__ = vars(plain)["__init__"]
    return cls
