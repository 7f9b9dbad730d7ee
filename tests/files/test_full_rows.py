"""A row as wide as the table is data, whatever its label. Totals and comments are told from it, and named."""

import pytest

import ttrviz as tv

SIZES = [4, 1, 9, 2]


def labelled(labels, delimiter=",", top=""):
    rows = [("label", "size"), *zip(labels, map(str, SIZES))]
    return top + "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "labels",
    [
        ["#1", "#2", "#3", "#4"],
        ["# 1", "# 2", "# 3", "# 4"],
        ["a", "# 2", "b", "c"],
        ["#ff0000", "blue", "#00FF00", "#000"],
        ["% fat", "salt", "%RH", "%"],
        ["!urgent", "late", "!! very", "!"],
        ["//server", "a", "b", "c"],
        ['"# a"', '"4 # b"', '"c"', '"d"'],
        ['"two lines\n# the second"', "b", "c", "d"],
        ["Flat 4 # B", "b", "c", "d"],
        ["Max", "Min", "Ada", "Eve"],
        ["Ada", "Eve", "Min", "Max"],
        ["Eve", "Max", "Min", "Ada"],
        ["min", "max", "min", "max"],
        ["s", "h", "d", "min"],
        ["good", "average", "poor", "bad"],
        ["mean", "low", "high", "mean"],
    ],
    ids="|".join,
)
def test_a_label_does_not_take_a_row_away(file, labels, delimiter):
    assert tv.read_samples(file(labelled(labels, delimiter)), "size") == tv.samples(SIZES)


@pytest.mark.parametrize(
    "content",
    [
        labelled(["#1", "#2", "c", "#4"], top="#written by hand\n"),
        "size,unit\n4,s\n1,min\n9,h\n2,min\n",
        "# of items,size\n7,4\n7,1\n8,9\n5,2\n",
        "name,age,size\nAda,30,4\nMax,,1\nBo,41,9\nEve,52,2\n",
        'size,note\n4,"No. 4 # x"\n1,Flat 4 # B\n9,#tag\n2,\n',
        "name\ttag\tsize\na\tx\t4\n\t#new\t1\nb\ty\t9\nc\tz\t2\n",
        "size\n4\n1 # checked\n9\n2\n",
    ],
)
def test_marks_and_words_elsewhere_in_a_table(file, content):
    assert tv.read_samples(file(content), "size") == tv.samples(SIZES)


def test_rows_of_a_category_stay_though_some_match_it_by_chance(file):
    rows = [("good", 1), ("poor", 3), ("average", 2), *[("good", 1), ("poor", 3), ("average", 7)] * 2, ("good", 5)]
    content = "".join(f"{label},{size}\n" for label, size in rows)
    assert tv.read_samples(file(content)) == tv.samples([size for _, size in rows])


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (labelled("abcd") + "Min,1\nMax,9\n", "rows 6, 7"),
        (labelled("abcd") + "Average,4.0\nStdev,3.56\nCount,4\n", "rows 6, 7, 8"),
        (labelled("abcd") + "Total,99\n", "row 6"),
        ("g,size\na,4\na,1\nTotal,5\nb,9\nb,2\nTotal,11\nTotal,16\n", "rows 4, 7, 8"),
        ("g,size\na,4\nTotal,4\nb,1\nTotal,1\nc,9\nc,2\nTotal,11\n", "rows 3, 5, 8"),
        ("g,size\na,4\nb,1\n# x,7\nc,9\nd,2\n", "row 4"),
        ("g,size\na,4\nb,1\n#b,7\nc,9\nd,2\n", "row 4"),
        ("t,size\n5,4\n6,1\n#7,7\n8,9\n9,2\n", "row 4"),
    ],
)
def test_totals_and_rows_that_are_commented_out_are_named(file, content, rows):
    with pytest.warns(tv.DataWarning, match=f"Left out {rows}:"):
        assert tv.read_samples(file(content), "size") == tv.samples(SIZES)


def test_a_total_that_is_out_of_date_is_known_by_exceeding_all_the_data(file):
    content = "g,size\na,4\nb,1\n{}\nc,9\nd,2\n"
    with pytest.warns(tv.DataWarning, match="Left out row 4:"):
        assert tv.read_samples(file(content.format("Total,10"))) == tv.samples(SIZES)
    assert tv.read_samples(file(content.format("Total,8"))) == tv.samples([*SIZES, 8])
    assert tv.read_samples(file(content.format("Mean,10"))) == tv.samples([*SIZES, 10])


def test_a_last_max_that_is_the_largest_can_be_kept(file):
    path = file(labelled("abcd") + "Max,9\n")
    with pytest.warns(tv.DataWarning, match="row 6"):
        assert tv.read_samples(path) == tv.samples(SIZES)
    assert tv.read_samples(path, last_row="data") == tv.samples([*SIZES, 9])


def test_comments_alone_are_no_table(file):
    with pytest.raises(tv.TtrvizError, match="no column of numbers"):
        tv.read_samples(file("# run 2\n# gain 5\n"))


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "note", ["see\n# 4", "1;2\n3;4", "2\t3\n4\t5", "3,5\n4,5", "a|b\r\n1|2", '""q""\n\n2', "5 6\n7 8"]
)
@pytest.mark.parametrize("other", ["10 % less", "ok"])
def test_a_quoted_cell_of_several_lines_is_one_cell(file, delimiter, note, other):
    rows = [('"size\n(m)"', "note"), ("2", f'"{note}"'), ("4", other), ("9", "no !")]
    assert tv.read_samples(file("".join(delimiter.join(row) + "\n" for row in rows)), "size") == tv.samples([2, 4, 9])


def test_ditto_marks_are_not_taken_for_a_quoted_cell(file):
    assert tv.read_samples(file(labelled('"""b', "\t")), "size") == tv.samples(SIZES)
    with pytest.raises(tv.TtrvizError, match=r"Row 3 .* quotation mark"):
        tv.read_samples(file(labelled('a""b', "\t")), "size")


@pytest.mark.parametrize("note", ["see\n7 below", "see\n7 or\n8 below"])
def test_between_spaces_a_quoted_cell_of_several_lines_is_refused(tmp_path, note):
    (tmp_path / "notes.txt").write_text(f'"depth" "note"\n2 "fine"\n3 "{note}"\n4 "fine"\n5 "ok"\n6 "ok"\n')
    with pytest.raises(tv.TtrvizError, match="quoted cell runs from row 3"):
        tv.read_samples(tmp_path / "notes.txt", column="depth")
