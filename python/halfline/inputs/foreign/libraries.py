"""Recognizes the types of a library without importing it."""

import sys


def is_subclass(kind: type, library: str, *names: str) -> bool:
    """Whether the type derives from one with one of these names in the module `library`."""
    module = sys.modules.get(library)
    return module is not None and issubclass(kind, tuple(getattr(module, name, ()) for name in names))


def is_instance(value: object, library: str, *names: str) -> bool:
    """Whether the value has a type with one of these names in the module `library`."""
    return is_subclass(type(value), library, *names)
