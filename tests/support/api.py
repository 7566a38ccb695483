"""Calls of the HTTP API, as a program without any library would make them."""

import json
from http.client import HTTPConnection
from typing import Any, NamedTuple
from urllib.parse import urlsplit


class Reply(NamedTuple):
    status: int
    data: Any
    headers: Any


def _not_json(word):
    raise AssertionError(f"{word} is not JSON")


def request(url, verb, path, body=None, **headers):
    connection = HTTPConnection(urlsplit(url).netloc, timeout=60)
    data = body if body is None or isinstance(body, bytes) else json.dumps(body)
    connection.request(verb, path, data, {k.replace("_", "-"): v for k, v in headers.items()})
    with connection.getresponse() as response:
        content = response.read()
    connection.close()
    if "json" in response.headers.get("Content-Type", ""):
        content = json.loads(content, parse_constant=_not_json)
    return Reply(response.status, content, response.headers)


class Api:
    def __init__(self, url, **headers):
        self._url, self._headers = url, headers

    def __call__(self, verb, path, body=None, **headers):
        return request(self._url, verb, f"/api/v1{path}", body, **self._headers | headers)

    def get(self, path):
        return self._data(self("GET", path))

    def post(self, path, body=None, **headers):
        return self._data(self("POST", path, body, **headers))

    @staticmethod
    def _data(reply):
        assert reply.status == 200, reply.data
        return reply.data
