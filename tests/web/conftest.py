import pytest

from tests.web.services import Redis


@pytest.fixture(autouse=True)
def data_directory(tmp_path, monkeypatch):
    """Each test has an empty data directory, and no Redis unless it asks for one."""
    monkeypatch.setenv("MPFA_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.delenv("MPFA_REDIS_URL", raising=False)
    return tmp_path / "data"


@pytest.fixture
def redis_server(tmp_path, monkeypatch, data_directory):
    with Redis(tmp_path / "redis") as server:
        monkeypatch.setenv("MPFA_REDIS_URL", server.url)
        yield server


@pytest.fixture(params=["disk", "redis"])
def either_storage(request):
    """Run the test once on disk and once in Redis."""
    if request.param == "redis":
        request.getfixturevalue("redis_server")
