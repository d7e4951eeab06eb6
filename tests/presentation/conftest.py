import pytest

from tests.harness import Server

SLICE_LIMIT = 100_000


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    limits = {"LFSCAN_MAX_SLICE_VALUES": SLICE_LIMIT}
    with Server(tmp_path_factory.mktemp("server"), token="a-token", env=limits) as server:
        yield server
