"""The upload dialog without a browser."""

import base64

import pytest
from files.books import FORMATS
from forms import Reader

import ttrviz as tv
from ttrviz.core import limits
from ttrviz.dashboards.live import job
from ttrviz.dashboards.pages.explorer import upload
from ttrviz.files import saved


def uploaded(content, name="data.csv", size=None, part_bytes=7, explorer=None):
    explorer = explorer or Reader(tv.explore(n=3, methods=[]))
    explorer.click("Upload")
    for offset in range(0, len(content) or 1, part_bytes):
        part = base64.b64encode(content[offset : offset + part_bytes]).decode()
        explorer.page.act("upload.file", {"name": name, "size": size or len(content), "offset": offset, "part": part})
    return explorer


def used(explorer):
    explorer.click("Use this measure")
    return explorer.store.builder.measure()


@pytest.mark.parametrize(
    ("content", "kind", "measure"),
    [
        (b"site,speed\nA,4\nB,1\nC,2\n", "samples", tv.samples([4, 1, 2])),
        (b"x,mass\n0,1\n2,3\n5,1\n", "point masses", tv.masses([0, 2, 5], [1, 3, 1])),
        (b"x,density\n0,0\n1,2\n2,1\n", "a density", tv.tabulated([0, 1, 2], [0, 2, 1])),
        (b"moment\n1\n1/2\n1/3\n1/4\n", "moments", tv.from_moments(["1", "1/2", "1/3", "1/4"])),
        (saved.encoded(tv.laguerre(2)), "saved measure", tv.laguerre(2)),
    ],
    ids=range(5),
)
def test_the_kind_is_guessed_and_the_snippet_reads_the_same(content, kind, measure, tmp_path, monkeypatch):
    explorer = uploaded(content, part_bytes=50)
    assert explorer.chosen("The file holds") == kind
    assert used(explorer) == measure
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_bytes(content)
    explorer.click("Copy as Python")
    names = {}
    exec(explorer.text("textarea"), names)
    assert names["mu"] == measure


def test_the_table_is_shown_as_text_and_its_columns_are_offered():
    explorer = uploaded(b"<i>a</i>,speed,note\n7,1,x\n3,5,y\n9,2,z\n")
    assert [cell.get_text() for cell in explorer.html.select("dialog th")] == ["<i>a</i>", "speed", "note"]
    assert [each.get_text() for each in explorer.control("Column").select("option")] == ["detect", "<i>a</i>", "speed"]
    explorer.choose("Column", "detect")
    assert explorer.text("dialog .bad").endswith("Choose under “Column”.")
    assert "--" not in explorer.text("dialog")
    assert not explorer.controls("Use this measure")
    explorer.choose("Column", "speed")
    explorer.choose("Weights", "<i>a</i>")
    assert used(explorer) == tv.samples([1, 5, 2], [7, 3, 9])
    explorer.click("Undo")
    assert explorer.store.builder.measure() == tv.freud(4)


@pytest.mark.parametrize("book", FORMATS)
def test_a_sheet_is_shown_and_another_can_be_chosen(book):
    content = book(April=[["speed"], [4], [1], [2]], May=[["gust"], [9], [5], [7]])
    explorer = uploaded(content, f"wind.{book.__name__}", part_bytes=2000)
    assert [cell.get_text() for cell in explorer.html.select("dialog th, dialog td")] == ["speed", "4", "1", "2"]
    explorer.choose("Sheet", "May")
    assert used(explorer) == tv.samples([9, 5, 7])


def test_a_file_over_the_limit_is_refused_by_its_size():
    message = uploaded(b"", "huge.csv", size=limits.MAX_UPLOAD_BYTES + 1).text("dialog .bad")
    assert message.startswith("'huge.csv' has 50.1 MB, and a page takes up to 50 MB.")


@pytest.mark.parametrize("content", [b"", b"no numbers\nhere\n", bytes(range(256)), b'{"format": 1'])
def test_a_file_that_cannot_be_read_gets_a_message(content, caplog):
    explorer = uploaded(content, part_bytes=100)
    assert explorer.text("dialog .bad")
    assert not explorer.controls("Use this measure")
    assert not caplog.text


def test_a_slow_upload_is_not_told_to_lower_n(monkeypatch):
    def too_slow(*arguments):
        raise job.OutOfTime

    monkeypatch.setattr(upload, "preview", too_slow)
    assert uploaded(b"1\n2\n").text("dialog .bad").endswith("Upload a smaller file, or read this one in Python.")


def test_a_guessed_column_does_not_hide_a_date_in_the_first_row():
    explorer = uploaded(b"a,2024-03-01\nb,4\nc,1\nd,2\n")
    assert "Left out row 1" in explorer.text("dialog .warning")
    assert used(explorer) == tv.samples([4, 1, 2])


WAVES = b"Amplitude,Frequency,Temp\n1,50,20\n2,10,21\n6,40,19\n"


def test_guessed_weights_do_not_follow_a_change_to_samples_and_chosen_ones_do():
    explorer = uploaded(WAVES, "waves.csv")
    assert explorer.chosen("Weights") == "Frequency"
    assert "the masses from column 'Frequency'" in explorer.text("dialog p")
    explorer.choose("The file holds", "samples")
    origin = "The samples come from column 'Amplitude' of 'waves.csv', with no weights."
    assert origin in explorer.text("dialog p")
    assert used(explorer) == tv.samples([1, 2, 6])
    assert explorer.text("aside .origin") == origin

    uploaded(WAVES, "waves.csv", explorer=explorer).choose("Weights", "Temp")
    explorer.choose("The file holds", "samples")
    assert used(explorer) == tv.samples([1, 2, 6], [20, 21, 19])
    assert explorer.text("aside .origin").endswith("and their weights from column 'Temp'.")
    explorer.click("Undo")
    assert explorer.text("aside .origin") == origin
    explorer.choose("Preset", "Hermite")
    assert not explorer.text("aside .origin")


def test_masses_that_can_be_edited_name_their_file_too():
    explorer = uploaded(WAVES, "waves.csv")
    used(explorer)
    explorer.click("Add a mass")
    assert "'waves.csv', and the masses from column 'Frequency'" in explorer.text("aside .origin")


def test_after_a_reload_the_data_is_asked_for_until_it_comes_and_what_was_added_stays():
    content, before = b"speed\n1\n2\n4\n", Reader(tv.explore(n=3, methods=[]))
    used(uploaded(content, explorer=before))
    before.click("Add a mass")
    whole, after = before.store.builder.measure(), before
    for _ in range(2):
        address, after = after.page.link(), Reader(tv.explore(n=3, methods=[]))
        after.page.act("open link", address.partition("=")[2])
        after.enter("Bits value", "64")
        assert "Upload it again" in after.banner
    uploaded(content, explorer=after)
    assert after.control("Keep the 1 mass now on the page").has_attr("checked")
    assert used(after) == whole
    assert after.banner == ""
    uploaded(content, explorer=after).enter("Keep the 1 mass now on the page", False)
    assert used(after) == tv.samples([1, 2, 4])


def test_a_file_can_be_added_to_a_measure():
    explorer = uploaded(b"x,mass\n0,1\n2,3\n")
    explorer.enter("Keep the 1 piece now on the page", True)
    assert used(explorer) == tv.freud(4) + tv.masses([0, 2], [1, 3])
