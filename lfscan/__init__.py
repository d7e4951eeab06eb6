"""Scans from Python, here or on a server. Importing this loads none of the numerical libraries."""

from lfscan.client import Client
from lfscan.errors import LfscanError, ScanFailed, ServerError, Unreachable
from lfscan.local import open_results, run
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
    "open_results",
    "plot",
    "read_request",
    "run",
]
