import pytest

from benchmarks.server_client import served


@pytest.fixture(scope="module", autouse=True)
def needs_the_extra():
    pytest.importorskip("polyline", reason="needs the extra serve")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("board"), "--workers", "2") as running:
        yield running


@pytest.fixture
def example(server):
    """The board with the example, planned."""
    server.board("DELETE", "/search")
    if server.settled()["proposal"]:
        server.board("POST", "/proposal/discard")
    server.board("POST", "/days/example")
    server.board("POST", "/search", {"seconds": 0.3})
    server.settled()
    return server
