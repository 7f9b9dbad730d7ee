"""Write gallery.md and its pictures from the stories: `python docs/make_gallery.py`. It needs matplotlib."""

from io import BytesIO
from pathlib import Path

from ttrviz.dashboards.live.drawings import final_contents
from ttrviz.dashboards.pages import freud_lab
from ttrviz.dashboards.pages.explorer import page as explorer
from ttrviz.dashboards.pages.explorer.starts import story_start
from ttrviz.dashboards.pages.favard import page as favard
from ttrviz.dashboards.stories import STORIES, Story
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import overlay
from ttrviz.plots.pictures import picture

DOCS = Path(__file__).parent
SERVER = "http://localhost:5006"
# As wide as a column of text, and with few enough colors to keep a file under 40 kB.
PICTURE_WIDTH, PICTURE_COLORS = 800, 128
INTRODUCTION = """\
# Gallery

Each story shows one result and asks a question, to be answered before a control is moved. Run `ttrviz serve`, and the
address under a story opens it. So does the **Stories** button.

`python docs/make_gallery.py` writes this page and its pictures from `ttrviz/dashboards/stories.py`.
"""


def picture_path(story: Story) -> str:
    return f"gallery/{story.key}.png"


def section(story: Story) -> str:
    return f"""\
## {story.title}

![{story.title}]({picture_path(story)})

{story.look_for}

**Predict.** {story.question}

<details>
<summary>Answer</summary>

{story.answer}

</details>

<{SERVER}/{story.page}?story={story.key}>
"""


def markdown() -> str:
    return "\n".join([INTRODUCTION, *map(section, STORIES.values())])


def chart_of(story: Story) -> Chart:
    if story.page == "freud":
        drawings = freud_lab.draw(freud_lab.FreudSettings.checked(story.settings))
    elif story.page == "favard":
        drawings = favard.draw(favard.story_start(story))
    else:
        drawings = explorer.draw(story_start(story.key))
    chart = final_contents(drawings)[story.card]
    assert isinstance(chart, Chart)
    return chart


def save_small_picture(chart: Chart, path: Path) -> None:
    png = picture([overlay(chart)], "png")
    # Pillow comes with matplotlib, whose absence `picture` has explained by now.
    from PIL import Image

    image = Image.open(BytesIO(png)).convert("RGB")
    image.thumbnail((PICTURE_WIDTH, PICTURE_WIDTH), Image.Resampling.LANCZOS)
    image.quantize(PICTURE_COLORS, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def main() -> None:
    (DOCS / "gallery").mkdir(exist_ok=True)
    for story in STORIES.values():
        save_small_picture(chart_of(story), DOCS / picture_path(story))
    (DOCS / "gallery.md").write_text(markdown(), encoding="utf-8")


if __name__ == "__main__":
    main()
