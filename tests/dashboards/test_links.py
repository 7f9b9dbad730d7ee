import base64
import zlib

import pytest

from ttrviz.builders import PieceBuilder
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.explorer.links import link_state, link_to, open_link
from ttrviz.dashboards.pages.explorer.store import Store

VERSION_1 = (
    "v1:eJyFkUFuwjAQRa8SzapVHUgCtJRD9ACNKDLJmFgEO7KdggTcvd8BWsSmi8jWs2fm-edIO5a-d0yLI3WaK_a0KI-01aamBSnHf"
    "U2ClHW7vpUgfOie0sNX8QzaWoBUG4V9o7G_bH0lW_SjPF5hFVaosYZNAANyetM8sq2xax8VZNs1GFNORTaaibzAki9R02BUmYk0G"
    "72L1wGez-JP86p3L5onL0lIDr-a-Xhy0-z0nWUx8EfP7D_REH1GxUyks1Em4neRguxOej_EWBIYivLxlJbLs6BaBqgp2XoWZGiB9"
    "9FaB9ydZ6jj0Ng6FlITQ_cdoVuQa4z-ZGc9WGVZKV1pCK2-Ne9xtAZm56y7AbX6AKp54zhqUCaSXCSFSCYimeNkz_FhjOCC6yGie"
    "lMFbc0Q2jh5islNr79Ym4A-ckj5dDiBdBYMbd8g2PuOq5gMfM8_ycOuEA"
)


def edited_store():
    store = Store(n=12, bits=80, methods=["hd", "sp"], tab="Zeros", error_view="f_N", integrand="|x|")
    store.builder.add(
        PieceBuilder({"t": 0.25}, kind="formula", formula="1 + t x", lo="-1/3", hi="pi", scale="2/3", left_exponent=0)
    )
    store.builder.masses.add("0.1", "1/4")
    return store


def test_a_link_restores_the_whole_state():
    opened = open_link(link_to(edited_store()))
    assert (opened.store.snapshot(), opened.notice) == (edited_store().snapshot(), "")


def test_a_link_of_version_1_keeps_opening_and_is_still_what_is_written():
    assert open_link(VERSION_1).store.snapshot() == edited_store().snapshot()
    assert link.decode(link_to(edited_store())) == link.decode(VERSION_1)


def packed(text):
    return "v1:" + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


DEFAULT = link_state(Store().snapshot())
GOOD = link.encode(DEFAULT)
KNOB = '{"measure":{"pieces":[{"kind":"freud","knobs":{"alpha":%s}}],"masses":[]}}'


@pytest.mark.parametrize(
    "text",
    [
        GOOD[:-9],
        GOOD[3:],
        "v1:é",
        packed("[1]"),
        packed(" " * 10**7),
        packed("[" * 10**5),
        packed(KNOB % "[NaN,0,1,0.1]"),
        packed(KNOB % "[1,1e999,1,0.1]"),
        packed(KNOB % "[2,2,2,0.1]"),
        packed(KNOB.replace("freud", "unknown") % "[1,0,2,0.1]"),
        link.encode(DEFAULT | {"n": 10**6}),
        link.encode(DEFAULT | {"methods": ["<b>"]}),
    ],
    ids=range(12),
)
def test_a_damaged_link_opens_the_default_view_with_a_notice(text):
    opened = open_link(text)
    assert "damaged" in opened.notice
    assert opened.store.snapshot() == Store().snapshot()


def test_a_link_from_the_future_says_so():
    assert "newer" in open_link("v2:abc").notice


def test_a_link_that_had_data_asks_for_it_again():
    assert "Upload it again" in open_link(link.encode(DEFAULT | {"data": True})).notice
