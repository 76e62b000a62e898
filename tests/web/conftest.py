import pytest


@pytest.fixture(autouse=True)
def data_directory(tmp_path, monkeypatch):
    """Each test has an empty data directory, and no Redis unless it asks for one."""
    monkeypatch.setenv("MPFA_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.delenv("MPFA_REDIS_URL", raising=False)
    return tmp_path / "data"
