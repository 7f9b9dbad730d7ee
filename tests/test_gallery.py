"""The gallery in the docs is what its script makes of the stories."""

import re
import runpy
from pathlib import Path

import pytest

from ttrviz.dashboards.stories import STORIES

DOCS = Path(__file__).parent.parent / "docs"
MAX_PICTURE_BYTES = 40_000


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(DOCS / "make_gallery.py"))


def test_the_gallery_is_up_to_date(script):
    assert (DOCS / "gallery.md").read_text(encoding="utf-8") == script["markdown"](), "Run docs/make_gallery.py."


def test_each_story_has_one_small_picture():
    shown = re.findall(r"^!\[.*\]\((.+)\)$", (DOCS / "gallery.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(shown) == len(STORIES)
    assert {DOCS / path for path in shown} == set((DOCS / "gallery").iterdir())
    assert max((DOCS / path).stat().st_size for path in shown) < MAX_PICTURE_BYTES


@pytest.mark.parametrize(
    ("key", "title"),
    [("christoffel", "Christoffel function"), ("kronrod", "Nodes and weights"), ("ullman", "Scaled zeros")],
)
def test_a_picture_shows_the_card_of_its_story_or_a_chart_beside_its_note(script, key, title):
    assert script["chart_of"](STORIES[key]).title.startswith(title)
