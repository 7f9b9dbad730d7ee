"""A moment that is missing or damaged is refused, since the later ones would take the wrong order."""

import pytest

import ttrviz as tv

MOMENTS = [1, 1, 2, 6]


@pytest.mark.parametrize(
    ("content", "row"),
    [
        ('m\n1\n""\n2\n6\n', 3),
        ("m\n1\n\n2\n6\n", 3),
        ("m\n\n1\n2\n6\n", 2),
        ("1\r\n1\r\n\r\n6\r\n", 3),
        ("m,note\n1,mass\n,\n2,\n6,\n", 3),
        ("m\nabout 1\n1\n2\n6\n", 2),
        ("m\nTBD\n1\n2\n6\n", 2),
        ("m\n####\n1\n2\n6\n", 2),
        ("1..0\n1\n2\n6\n", 1),
        ("m_0 = 1\n1\n2\n6\n", 1),
        ("sqrt(pi)\n0\n0.886\n0\n", 1),
        ("1\noops\n2\n6\n24\n", 1),
        ("m\n1\n2-Jan\n1/3\n1/4\n", 3),
        ("m\n1\n#1\n2\n6\n", 3),
        ("k,m\n0,one\n1,1\n2,2\n3,6\n", 2),
        ("k,m\nO,1\n1,1\n2,2\n3,6\n", 2),
        ("name,m\nm0,one\nm1,1\nm2,2\nm3,6\n", 2),
        ("k,m\n0,1\n1,1\n3,6\n4,24\n", 4),
        ("j,m\n0,1\n2,1\n4,3\n", 3),
        ("k,m\n0,1\n2,2\n1,1\n3,6\n", 3),
        ("k,m\n0,1\n1,1\n1,1\n2,2\n", 4),
        ("k,m\n0,1\n,5\n1,1\n2,2\n", 4),
        ("k,m\n2,2\n3,6\n4,24\n", 2),
        ("k,m\n0,1\n1,1\n2,2\n3,oops\n", 5),
        pytest.param("k,m\n" + "".join(f"{k},1\n" for k in range(500) if k != 400), 402, id="far down"),
    ],
)
def test_a_lost_moment_is_refused_by_its_row(file, content, row):
    with pytest.raises(tv.TtrvizError, match=rf"[Rr]ow {row}\b"):
        tv.read_moments(file(content))


@pytest.mark.parametrize(
    "content",
    [
        *(f"k,m\n{units}\n0,1\n1,1\n2,2\n3,6\n" for units in ("-,-", "[1],[m^k]", ",metres", "n/a,n/a", "1,m")),
        *(f"moment\n{unit}\n1\n1\n2\n6\n" for unit in ("[-]", "m^k", "a.u.", "SI", "kilograms")),
        "k,m\n0.0,1\n1.0,1\n2.0,2\n3.0,6\n",
        "j;m\n0,0;1\n1,0;1\n2,0;2\n3,0;6\n",
        "0.000e+00 1\n1.000e+00 1\n2.000e+00 2\n3.000e+00 6\n",
        '"","x"\n"1",1\n"2",1\n"3",2\n"4",6\n',
        "k,m\n0,1\n1,1\n\n2,2\n3,6\n",
        "name,m\ntotal mass,1\nmean,1\nsecond,2\nthird,6\n",
        "Moments of exp(-x)\n\n1\n1\n# by hand\n2\n6\n\n\n",
        "1,1,2,6,\n",
    ],
)
def test_units_and_counters_are_no_reason_to_refuse(file, content):
    assert tv.read_moments(file(content)) == tv.from_moments(MOMENTS)


def test_the_orders_are_not_taken_for_moments_that_are_all_missing(file):
    with pytest.raises(tv.TtrvizError, match="'index' only counts the rows, and 'm' has no numbers"):
        tv.read_moments(file("index,m\n1,\n2,\n3,\n4,\n"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("k,m\n1,1\n2,1\n3,2\n4,6\n", "'k' counts from 1"),
        ("1\n\n1\n\n2\n\n6\n", "rows 2, 4, 6: blank"),
        ("1\n1\n\n# by hand\n2\n6\n", "row 3: blank"),
        ("name,m\na,1\nb,1\n,\nc,2\nd,6\n", "row 4: blank"),
        ("k,m\n0,1\n1,1\n#2,2.1\n2,2\n3,6\n", "row 4: taken as a comment"),
        ("k,m\n,furlongs\n0,1\n1,1\n2,2\n3,6\n", "row 2: 'furlongs'"),
        ("m\n---\n1\n1\n2\n6\n", "row 2: taken as a line"),
        ("k,m\n0,1\n1,1\n2,2\n3,6\nSource: a book\n", "row 6: totals or a closing remark"),
    ],
)
def test_what_is_probably_no_gap_is_named(file, content, words):
    with pytest.warns(tv.DataWarning, match=words):
        assert tv.read_moments(file(content)) == tv.from_moments(MOMENTS)
