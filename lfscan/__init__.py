"""The client of the lfscan service. Importing it loads none of the numerical libraries."""

from lfscan.client import Client
from lfscan.errors import LfscanError, ScanFailed, ServerError, Unreachable
from lfscan.plotting import plot
from lfscan.request_file import read_request
from lfscan.scan import Scan

__all__ = [
    "Client",
    "LfscanError",
    "Scan",
    "ScanFailed",
    "ServerError",
    "Unreachable",
    "plot",
    "read_request",
]
