"""Errors whose text is meant for the user."""

from collections.abc import Iterable

_ERRORS_SHOWN = 20


class LfscanError(Exception):
    """Something went wrong that the message explains to a user."""


class ScanError(LfscanError):
    """The scan cannot go on; the message names the cause and, where there is one, the cure."""


class InvalidRequest(ScanError, ValueError):
    """`errors` lists the faults as {"field": "parameters.beta", "message": ...}."""

    def __init__(self, errors: Iterable[dict[str, str]]) -> None:
        self.errors = list(errors)[:_ERRORS_SHOWN]
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(f"{error['field']}: {error['message']}" for error in self.errors)

    @classmethod
    def at(cls, field: str, message: str) -> "InvalidRequest":
        return cls([{"field": field, "message": message}])


class DamagedStore(ScanError):
    """A file that should hold finished results is missing or fails its checksum."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class StoreGone(ScanError):
    """The store was deleted or replaced while it was being read."""


def describe_disk_error(error: OSError) -> str:
    cause = error.strerror or str(error)
    return f"cannot write the results: {cause}. Finished points are kept; cure this and resume"
