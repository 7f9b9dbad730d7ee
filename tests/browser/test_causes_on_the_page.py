import pytest

import ttrviz as tv
from ttrviz.builders import MeasureBuilder
from ttrviz.dashboards.pages.explorer.links import link_to
from ttrviz.dashboards.pages.explorer.store import Store


@pytest.mark.exhaustive
def test_causes_follow_the_picture_and_the_stability_tab_shades_the_gap(visit):
    here = visit(link_to(Store(MeasureBuilder.of(tv.jacobi() + tv.masses([2])), n=40, suspect="sp")))
    here.sees("LZ reaches n = 39.")
    with here.glimpsing(".status", "Measuring why methods fail"):
        here.enter("N value", "37")
    here.sees("LZ reaches n = 36.")
    here.open_tab("Stability")
    here.sees("SP is unstable here")
    here.settle()
    exact, method = here.drawn("error at n", "in exact arithmetic"), here.drawn("error at n", "SP")
    assert len(exact) == len(method) == 37
    assert exact.max() < 1e-14 < 0.1 < method.max() == here.drawn("error at n", "the algorithm's share").max()
    here.choose("Method", "HD")
    here.sees("The problem is ill-conditioned")
    here.until(lambda: (here.drawn("error at n", "in exact arithmetic") > 1e-4).any())
