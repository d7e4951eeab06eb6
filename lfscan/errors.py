"""What the client and the command raise."""

from collections.abc import Mapping, Sequence

from lfresults.errors import LfscanError as LfscanError


class BadArgument(LfscanError, ValueError):
    """What the user gave cannot be used."""


class RequestFileError(BadArgument):
    """A request file cannot be read without guessing."""


class Unreachable(LfscanError):
    """The server did not answer in time."""


class ScanFailed(LfscanError):
    """A scan that was waited for ended as `failed` or `cancelled`."""


class ServerError(LfscanError):
    """The server refused a call. `errors` lists the fields at fault, as `{field, message}`."""

    def __init__(
        self, message: str, status: int = 0, errors: Sequence[Mapping[str, str]] = ()
    ) -> None:
        super().__init__(message)
        self.status = status
        self.errors = list(errors)
