import base64
import zlib

import pytest
from forms import Reader

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.explorer.links import link_state, store_in
from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.stories import STORIES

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


def opened(text):
    explorer = Reader(tv.explore(tv.jacobi(), n=3))
    explorer.page.act("open link", text)
    return explorer


def link_of(explorer):
    """The text after `state=`."""
    explorer.page.owns_window = True
    explorer.page.render()
    explorer.click("Link")
    return explorer.text("textarea").partition("=")[2]


def test_a_link_restores_the_whole_state():
    explorer = opened(link.encode(link_state(edited_store().snapshot())))
    assert (explorer.store.snapshot(), explorer.banner) == (edited_store().snapshot(), "")


def test_a_link_of_version_1_keeps_opening_and_is_still_what_is_written():
    explorer = opened(VERSION_1)
    assert explorer.store.snapshot() == edited_store().snapshot()
    assert link.decode(link_of(explorer)) == link.decode(VERSION_1)


def test_a_link_keeps_what_is_pinned_and_the_story():
    explorer = Reader(tv.explore(n=3))
    explorer.page.open_story(STORIES["christoffel"])
    explorer.page.refresh()
    explorer.click("Pin")
    explorer.enter("N value", "12")
    again = opened(link_of(explorer))
    assert again.page.view == explorer.page.view
    assert (again.page.view.pinned.n, again.store.n, again.page.view.story) == (10, 12, "christoffel")


def test_a_long_link_stands_after_a_hash_and_one_that_could_not_be_opened_is_not_written():
    store = Store()
    assert link.address_of(link_state(store.snapshot())).startswith("?state=v1:")
    store.builder.masses.rows = [(k**0.5, 1 / k) for k in range(1, 1001)]
    start, _, text = link.address_of(link_state(store.snapshot())).partition("=")
    assert (start, store_in(link.decode(text)).snapshot()) == ("#state", store.snapshot())
    store.builder.masses.rows = [("0" * 500, 1)] * 1000
    with pytest.raises(tv.TtrvizError, match="too large for a link"):
        link.address_of(link_state(store.snapshot()))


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
        link.encode(DEFAULT | {"methods": 7}),
        link.encode(DEFAULT | {"pinned": 7}),
    ],
    ids=range(13),
)
def test_a_damaged_link_changes_nothing_and_says_so(text):
    explorer = opened(text)
    assert "damaged" in explorer.banner
    assert explorer.store.builder.measure() == tv.jacobi()


def test_a_link_from_the_future_says_so():
    assert "newer" in opened("v2:abc").banner


def test_a_link_that_had_data_asks_for_it_again():
    assert "Upload it again" in opened(link.encode(DEFAULT | {"data": True})).banner


def test_a_link_to_the_quadrature_tab_keeps_its_view_and_one_that_names_none_shows_the_size():
    state = link_state(Store(tab="Quadrature").snapshot())
    assert store_in(state).integral_view == "sign"
    del state["integral_view"]
    assert store_in(state).integral_view == "size"


@pytest.mark.parametrize("setting", [{"methods": ["sp", "<b>"]}, {"suspect": "<b>"}])
def test_a_link_from_a_page_with_other_methods_names_the_one_that_is_missing(setting):
    with pytest.raises(tv.TtrvizError, match="lacks, '<b>'"):
        link.restored(link.encode(DEFAULT | setting), store_in)
