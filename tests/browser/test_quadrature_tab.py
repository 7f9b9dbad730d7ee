import numpy as np
from pages import in_sight

import ttrviz as tv
from ttrviz.dashboards.pages.explorer.links import explorer_link

SIGNED = "± decades of error"


def test_the_bracket_follows_its_controls_and_the_tab_fits_the_window(visit):
    here = visit(explorer_link(tv.laguerre(), 3))
    here.open_tab("Quadrature")
    here.sees("so anti-Gauss is shown")
    here.until(lambda: len(here.drawn("weight", "anti-Gauss")) == 8)
    here.enter("Integrand", "x^4")
    here.sees("The integral is 24")
    here.sees("on opposite sides of the integral")
    here.until(lambda: np.sign(here.drawn(SIGNED, "anti-Gauss")).tolist() == [1, 1, 0])
    here.enter("Integrand", "-x^6")
    here.until(lambda: np.sign(here.drawn(SIGNED, "Gauss")).tolist() == [1, 1, 1])
    here.sees("on the same side of the integral at 1 of the 3 sizes")
    assert in_sight(here, ".card") == [True] * 4
    here.click("size")
    here.expect("error / ∫|f| dμ", "Gauss", np.array([719, 488, 36]) / 720)
    here.sees("The integral is −720")
    here.click("Undo")
    here.sees("on the same side")
