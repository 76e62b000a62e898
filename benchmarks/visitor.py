"""A visitor without a browser: it sends the requests that Dash's renderer would, and follows jobs to their end."""

import gzip
import http.client
import json
import math
import time
from typing import Any
from urllib.parse import urlencode

from mpfa.web.views.explore.redrawing import REDRAWING_PATH

_JSON = {"Content-Type": "application/json"}


class Refusal(RuntimeError):
    """The page would show this message in place of an answer."""


class StillWorking(Exception):
    """The visitor's time ran out during a job."""


class Visitor:
    def __init__(self, url: str) -> None:
        self._connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=120)
        self._callbacks = self._request("/_dash-dependencies")
        self._props: dict[str, Any] = {}
        self._until = math.inf

    def close(self) -> None:
        self._connection.close()

    def upload(self, name: str, content: bytes) -> str:
        return self._request("/uploads", content, {"X-File-Name": name})["key"]

    def ask(self, name: str, request: dict[str, Any], until: float = math.inf) -> None:
        """Send settings to the `computed` callback of that name, and wait for its answer, by `time.monotonic`."""
        self._until = until
        self._props[f"{name}-request.data"] = request
        self._fire(f"{name}-request.data", f"{name}-status")
        while "working" in self._props[f"{name}-status.className"]:
            self._fire(f"{name}-ticket.data", f"{name}-outcome")
            self._props[f"{name}-finished.data"] = self._props[f"{name}-outcome.data"]
            self._fire(f"{name}-finished.data", f"{name}-status")
        if message := self._props[f"{name}-message.children"]:
            raise Refusal(message)

    def explore(self, settings: dict[str, Any]) -> None:
        """As assets/explore-requests.js does: a new N or scheme needs Dash only if more changes with it."""
        before = self._props.get("explore-request.data")
        if before is not None and before.get("problem") == settings.get("problem"):
            drawing = self._request(REDRAWING_PATH, json.dumps(settings).encode(), _JSON)
            if drawing and drawing["parts"] == self._props["explore-shown.data"]:
                return
        self.ask("explore", settings)

    def _fire(self, changed: str, output_id: str) -> None:
        (callback,) = (each for each in self._callbacks if f".{output_id}." in f".{each['output']}")
        outputs = [
            dict(zip(("id", "property"), output.rsplit(".", 1), strict=True))
            for output in callback["output"].strip(".").split("...")
        ]
        body = {
            "output": callback["output"],
            "outputs": outputs if len(outputs) > 1 else outputs[0],
            "changedPropIds": [changed],
        }
        for kind in ("inputs", "state"):
            body[kind] = [
                {**item, "value": self._props.get(f"{item['id']}.{item['property']}")} for item in callback[kind]
            ]
        content = json.dumps(body).encode()
        reply = self._request("/_dash-update-component", content, _JSON)
        handles = urlencode({name: reply.get(name) for name in ("cacheKey", "job")})
        while "response" not in reply:
            if time.monotonic() > self._until:
                raise StillWorking
            time.sleep(callback["background"]["interval"] / 1000)
            reply = self._request(f"/_dash-update-component?{handles}", content, _JSON)
        for component, props in reply["response"].items():
            self._props.update({f"{component}.{name}": value for name, value in props.items()})

    def _request(self, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> Any:
        self._connection.request("POST" if body else "GET", path, body, {"Accept-Encoding": "gzip", **(headers or {})})
        response = self._connection.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{path} answered {response.status}.")
        if not content:
            return None
        return json.loads(gzip.decompress(content) if response.headers["Content-Encoding"] else content)
