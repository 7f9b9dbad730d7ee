"""A visitor with no browser: it speaks Bokeh's websocket protocol to a server on loopback."""

import asyncio
import base64
import gzip
import itertools
import json
import re
import time

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE_SECONDS = 180
_ids = itertools.count()


def _objects(value):
    """Every dict in a message, however deep."""
    if isinstance(value, dict):
        yield value
        yield from _objects(list(value.values()))
    elif isinstance(value, list):
        for each in value:
            yield from _objects(each)


class Bot:
    """`b` is the plotted reference, `text` all that the page has said, and `status` what it is computing.

    It `is_idle` once the experiments that follow a picture have ended too.
    Until it moves a slider, it also understands the pages of the first release.
    """

    def __init__(self, port, address="explorer"):
        self.port, self.address = port, address
        self.screen = self.source = self.b = self.html = None
        self.text, self.status, self.errors = "", "", []
        self.is_idle = self._is_pulled = False
        self._news = asyncio.Event()

    async def open(self):
        page = await AsyncHTTPClient().fetch(
            f"http://127.0.0.1:{self.port}/{self.address}", request_timeout=PATIENCE_SECONDS
        )
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        url = f"ws://127.0.0.1:{self.port}/{self.address.partition('?')[0]}/ws"
        self.socket = await websocket_connect(url, subprotocols=["bokeh", token], connect_timeout=PATIENCE_SECONDS)
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        self._listener = asyncio.create_task(self._listen())
        await self.until(lambda: self._is_pulled)
        self._send_event("document_ready")
        return self

    def close(self):
        self._listener.cancel()
        self.socket.close()

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not condition():
                self._news.clear()
                await self._news.wait()

    async def move(self, alpha):
        """Set the slider, and return the seconds until the picture has come."""
        start, before = time.perf_counter(), self.b
        self._tell({"key": "piece.0.knob.alpha", "value": alpha, "gesture": "drag", "receipt": next(_ids)})
        await self.until(lambda: self.b is not before and not self.status)
        return time.perf_counter() - start

    def _tell(self, message):
        self._send_event("data_event", model={"id": self.screen}, data=_as_map(message))

    def _send_event(self, name, **values):
        event = {"type": "event", "name": name, "values": _as_map(values)}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def _send(self, kind, content):
        for part in ({"msgid": str(next(_ids)), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def _receive(self):
        header, _, content = [json.loads(await self.socket.read_message()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            name = json.loads(await self.socket.read_message())["id"]
            buffers[name] = await self.socket.read_message()
        return header["msgtype"], content, buffers

    async def _listen(self):
        while True:
            kind, content, buffers = await self._receive()
            if kind == "ERROR":
                self.errors.append(content)
            self._is_pulled |= kind == "PULL-DOC-REPLY"
            for each in _objects(content):
                self._notice(each, buffers)
            self._news.set()

    def _notice(self, each, buffers):
        attributes = each.get("attributes", {})
        if attributes.get("class_name") == "Screen":
            self.screen = each["id"]
        if "fixtures" in attributes:
            self._read_page(attributes["html"])
            self._tell({"painted": attributes.get("frame", 0)})
        if attributes.get("name") == "true":
            self.source = attributes["data_source"]["id"]
            self._read(attributes["data_source"]["attributes"]["data"], buffers)
        if each.get("kind") == "ColumnDataChanged" and each["model"]["id"] == self.source:
            self._read(each["data"], buffers)
        if self.screen and each.get("attr") == "html":
            self._read_page(each["new"])
        if self.screen and each.get("attr") == "frame":
            self._tell({"painted": each["new"]})

    def _read_page(self, html):
        self.html = html
        self.text += " ".join(re.findall('role="alert">([^<]*)', html))
        status = re.search('class="status"[^>]*>([^<]*)', html)[1]
        # Any other status is of an experiment, which starts once the picture is whole.
        self.status = status if status.startswith("Computing") else ""
        self.is_idle = not status

    def _read(self, data, buffers):
        if column := dict(data["entries"]).get("y"):
            raw = column["array"]["data"]
            self.b = np.frombuffer(buffers[raw["id"]] if isinstance(raw, dict) else _unpacked(raw))


def _as_map(values):
    return {"type": "map", "entries": list(values.items())}


def _unpacked(text):
    raw = base64.b64decode(text)
    return gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
