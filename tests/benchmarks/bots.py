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
    """`b` is the plotted reference, `text` all that the page has said, and `pictures` counts finished pictures."""

    def __init__(self, port, address="explorer"):
        self.port, self.address = port, address
        self.slider = self.page_status = self.source = self.b = None
        self.text, self.status, self.pictures, self.errors = "", "", 0, []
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
        await self.until(lambda: self.page_status)
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]})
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
        self._set(self.slider, "value", alpha)
        await self.until(lambda: self.b is not before and not self.status)
        return time.perf_counter() - start

    def _set(self, model, name, value):
        self._send(
            "PATCH-DOC", {"events": [{"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value}]}
        )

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
            for each in _objects(content):
                self._notice(each, buffers)
            self._news.set()

    def _notice(self, each, buffers):
        attributes = each.get("attributes", {})
        if attributes.get("label") == "alpha":
            self.slider = each["id"]
        if "painted" in attributes or str(each.get("name")).startswith("PageStatus"):
            self.page_status = each.get("id", self.page_status)
        if attributes.get("name") == "true":
            self.source = attributes["data_source"]["id"]
            self._read(attributes["data_source"]["attributes"]["data"], buffers)
        if each.get("kind") == "ColumnDataChanged" and each["model"]["id"] == self.source:
            self._read(each["data"], buffers)
        if each.get("attr") == "html":
            self.text += each["new"]
        if each.get("attr") == "status":
            self.status = each["new"]
        if each.get("attr") == "frame":
            self.pictures += 1
            self._set(self.page_status, "painted", each["new"])

    def _read(self, data, buffers):
        if column := dict(data["entries"]).get("y"):
            raw = column["array"]["data"]
            self.b = np.frombuffer(buffers[raw["id"]] if isinstance(raw, dict) else _unpacked(raw))


def _unpacked(text):
    raw = base64.b64decode(text)
    return gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
