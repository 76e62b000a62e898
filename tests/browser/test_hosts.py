"""A page whose name leads to this machine cannot use the server, whatever headers its script adds."""

from urllib.parse import urlsplit


def test_a_script_cannot_pass_for_a_proxy(launch, server):
    flags = ["--host-resolver-rules=MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND", "--no-proxy-server"]
    with launch(*flags) as rebound:
        page = rebound.new_context(bypass_csp=True).new_page()
        page.goto(f"http://rebound.test:{urlsplit(server.url).port}/healthz")
        forged = {"X-Forwarded-For": "192.0.2.7", "Connection": "close", "Via": "1.1 proxy", "Sec-Fetch-Site": "none"}
        status = "([path, headers]) => fetch(path, {headers}).then(response => response.status)"
        assert [page.evaluate(status, [each, forged]) for each in ("/healthz", "/")] == [200, 400]
