"""The rule for host names, on made-up requests. test_server.py has it on real servers."""

import flask
import pytest

from mpfa.web.serving.hosts import refuse_foreign_host

FORGEABLE = {
    "Connection": "keep-alive",
    "X-Forwarded-For": "127.0.0.1",
    "X-Forwarded-Host": "localhost",
    "X-Forwarded-Proto": "https",
}


def is_answered(host, listens_on="127.0.0.1", headers=(), protocol="HTTP/1.1", path="/"):
    environ = {"SERVER_NAME": listens_on, "SERVER_PROTOCOL": protocol, "HTTP_HOST": host}
    with flask.Flask(__name__).test_request_context(path, headers=dict(headers), environ_overrides=environ):
        return refuse_foreign_host() is None


@pytest.mark.parametrize("host", ["localhost:8050", "LOCALHOST.", "app.localhost", "127.0.0.1:80", "[::1]:8050"])
def test_this_machine_s_names_are_answered(host):
    assert is_answered(host)


@pytest.mark.parametrize("listens_on", ["127.0.0.1", "::1"])
@pytest.mark.parametrize(
    "host", ["rebound.test", "localhost.rebound.test", "127.0.0.1.rebound.test", "xlocalhost", "["]
)
def test_other_names_are_refused_whatever_a_script_adds(host, listens_on):
    assert not is_answered(host, listens_on)
    assert not is_answered(host, listens_on, FORGEABLE)


def test_classrooms_proxies_and_health_checks_need_no_setting(monkeypatch):
    assert is_answered("teacher.school.test:8050", listens_on="0.0.0.0")
    assert is_answered("mpfa.test", protocol="HTTP/1.0")
    assert is_answered("mpfa.test", headers={"Via": "1.1 Caddy"})
    assert is_answered("mpfa.test", headers={**FORGEABLE, "Sec-Fetch-Site": "none"})
    for connection in ({}, {"Connection": "close"}, {"Connection": "Keep-Alive"}):
        assert is_answered("mpfa.test", headers={"X-Forwarded-For": "192.0.2.7", **connection})
        assert not is_answered("mpfa.test", headers=connection)
    assert is_answered("mpfa.test", path="/healthz")
    monkeypatch.setenv("MPFA_URL_PREFIX", "/mpfa")
    assert is_answered("mpfa.test")


@pytest.mark.parametrize("listens_on", ["127.0.0.1", "0.0.0.0"])
def test_a_list_of_names_holds_everywhere(monkeypatch, listens_on):
    monkeypatch.setenv("MPFA_ALLOWED_HOSTS", "Mpfa.test, .school.test")
    assert all(is_answered(host, listens_on) for host in ("mpfa.test:443", "school.test", "a.school.test", "localhost"))
    assert not any(is_answered(host, listens_on, {"Via": "1.1 Caddy"}) for host in ("a.mpfa.test", "myschool.test"))
    monkeypatch.setenv("MPFA_ALLOWED_HOSTS", "*")
    assert is_answered("any.test", listens_on)
