import gzip
import http.client
import json
import re
import socket
import sys
from contextlib import closing

import psutil
import pytest

from benchmarks.server import ROOT, Server, wait_until
from benchmarks.visitor import Visitor
from mpfa.cli import main

WITHOUT_GUNICORN = "import os, sys; sys.modules['gunicorn'] = None; import mpfa.cli; del os.fork; mpfa.cli.main()"


def fetch(server, path, body=None, headers=None):
    with closing(http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        response = connection.getresponse()
        return response, response.read()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    command = [sys.executable, "app.py", "--port", "{port}", "--workers", "1"]
    with Server(tmp_path_factory.mktemp("server"), command, MPFA_MAX_FILE_MB="20", DASH_DEBUG="true") as running:
        yield running


def test_by_default_only_this_machine_is_served_and_debugging_is_off(server):
    listening = [item for item in server.processes()[0].net_connections() if item.status == psutil.CONN_LISTEN]
    assert {item.laddr.ip for item in listening} == {"127.0.0.1"}
    response, page = fetch(server, "/")
    config = json.loads(re.search(rb'id="_dash-config"[^>]*>(.*?)</script>', page, re.DOTALL)[1])
    assert "gunicorn" in response.headers["Server"]
    assert not config["ui"]
    assert b"Traceback" not in fetch(server, "/_dash-update-component", b"{}", {"Content-Type": "application/json"})[1]


def test_a_server_on_loopback_refuses_another_site_s_name(server):
    response, body = fetch(server, "/uploads", b"a,b", {"X-File-Name": "a.csv", "Host": "rebound.test:8050"})
    assert response.status == 400
    assert b"MPFA_ALLOWED_HOSTS" in body
    assert fetch(server, "/", headers={"Host": "localhost:8050"})[0].status == 200


def test_pages_carry_security_headers(server):
    headers = fetch(server, "/")[0].headers
    policy = dict(part.strip().split(" ", 1) for part in headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == policy["frame-ancestors"] == "'self'"
    assert "unsafe-inline" not in policy["script-src"]
    assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == ("nosniff", "no-referrer")


def test_scripts_and_data_are_compressed_for_those_who_ask(server):
    script = re.search(r'src="([^"]*dash_mantine_components[^"]*)"', fetch(server, "/")[1].decode())[1]
    for path in (script, script, "/_dash-layout"):
        plain, packed = fetch(server, path)[1], fetch(server, path, headers={"Accept-Encoding": "gzip"})[1]
        assert gzip.decompress(packed) == plain
        assert len(packed) < len(plain) / 2


def test_a_browser_that_has_plotly_is_not_sent_it_again(server):
    path, accepts = "/_dash-component-suites/plotly/package_data/plotly.min.js", {"Accept-Encoding": "gzip, br"}
    headers = fetch(server, path, headers=accepts)[0].headers
    assert headers["Content-Encoding"] == "br"
    assert fetch(server, path, headers={**accepts, "If-None-Match": headers["ETag"]})[0].status == 304


def test_the_checkout_serves_its_own_assets(server):
    for path in (ROOT / "assets").glob("*.*"):
        assert fetch(server, f"/assets/{path.name}")[1] == path.read_bytes()


def test_uploads_cannot_be_listed_or_downloaded(server):
    response, body = fetch(server, "/uploads", b"private" * 2_500_000, {"X-File-Name": "b%C3%A4r.csv"})
    upload = json.loads(body)
    assert (response.status, upload["name"], upload["size"]) == (201, "bär.csv", 17_500_000)
    for path in ("/uploads", "/uploads/", f"/uploads/{upload['key']}"):
        response, body = fetch(server, path)
        assert response.status == 404
        assert b"privateprivate" not in body


def test_an_oversized_upload_is_refused_before_it_is_sent(server):
    response, body = fetch(server, "/uploads", b"", {"X-File-Name": "a.csv", "Content-Length": str(10**10)})
    assert response.status == 400
    assert "limit of 20 MB" in json.loads(body)["error"]


def test_a_form_on_another_site_cannot_upload(server):
    assert fetch(server, "/uploads", b"a,b", {"Content-Type": "text/plain"})[0].status == 400


@pytest.mark.parametrize(
    ("command", "software"),
    [
        (["-m", "gunicorn", "app:server", "--bind", "127.0.0.1:{port}", "--no-control-socket"], "gunicorn"),
        (["-c", WITHOUT_GUNICORN, "serve", "--port", "{port}"], "waitress"),
    ],
)
def test_other_ways_to_serve_work_and_leave_no_process_behind(tmp_path, command, software):
    def job_processes():
        return [process for process in server.processes() if "mpfa.web.serving.jobs.child" in process.cmdline()]

    with Server(tmp_path, [sys.executable, *command]) as server:
        response, page = fetch(server, "/")
        assert software in response.headers["Server"]
        assert b"shell.css" in page
        assert fetch(server, "/", headers={"Host": "rebound.test"})[0].status == 400
        with closing(Visitor(server.url)) as visitor:
            visitor.ask("explore", {"problem": "own"})
        assert fetch(server, "/uploads", b"a,b", {"X-File-Name": "a.csv"})[0].status == 201
        wait_until(job_processes)
        everyone = server.processes()
        server.process.terminate()
        server.process.wait(60)
        wait_until(lambda: all(not item.is_running() or item.status() == psutil.STATUS_ZOMBIE for item in everyone))


def test_a_port_in_use_gets_one_plain_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"Port {port} is in use" in line


@pytest.mark.parametrize(
    ("words", "environment", "cause"),
    [
        (["serve", "--port", "99999"], {}, "no port 99999"),
        (["serve", "--workers", "0"], {}, "at least 1"),
        (["serve"], {"MPFA_JOBS": "many"}, "MPFA_JOBS"),
        (["serve"], {"MPFA_REDIS_URL": "localhost"}, "redis://"),
        (["serve"], {"MPFA_URL_PREFIX": '/a"b'}, "MPFA_URL_PREFIX"),
        (["serve"], {"MPFA_DATA_DIR": f"{__file__}/data"}, "MPFA_DATA_DIR"),
        (["serve"], {"MPFA_ALLOWED_HOSTS": "https://a.test"}, "MPFA_ALLOWED_HOSTS"),
        (["serve"], {"MPFA_JOB_MEMORY_MB": "-1"}, "MPFA_JOB_MEMORY_MB"),
        (["worker"], {}, "MPFA_REDIS_URL"),
    ],
)
def test_a_bad_setting_gets_one_plain_line(words, environment, cause, monkeypatch, capsys, caplog):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert main(words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
