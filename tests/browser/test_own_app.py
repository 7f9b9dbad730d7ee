"""apps/own_app.py, and so `tv.editor`, in Chromium."""

import numpy as np

# The y column of every curve of the page.
CURVES = "figures().flatMap(f => f.renderers).map(r => Array.from(r.data_source.data[r.glyph.y?.field] ?? []))"


def until_drawn(here, values):
    def is_drawn():
        return any(len(y) == len(values) and np.allclose(y, values, rtol=1e-10) for y in here.page.evaluate(CURVES))

    here.until(is_drawn)


def test_the_editor_drives_the_plots_and_refuses_beside_the_field(visit):
    here, k = visit("own_app"), np.arange(1, 20)
    until_drawn(here, (k / 12) ** 0.25)
    here.enter("Weight w(x)", "exp(-t x^2)")
    until_drawn(here, np.sqrt(k / 2))
    until_drawn(here, np.diff(np.polynomial.hermite.hermgauss(20)[0]))
    here.press(0, "ArrowRight")
    until_drawn(here, np.sqrt(k / 2.2))

    here.enter("From", "<b>0</b> $$x$$")
    here.sees("not '<b>0</b> $$x$$'")
    until_drawn(here, np.sqrt(k / 2.2))
    here.enter("From", "-inf")
    here.page.get_by_role("alert").wait_for(state="hidden")
    here.choose("Piece 1", "Laguerre")
    until_drawn(here, k)

    here.page.reload()
    assert here.field("Weight w(x)").input_value() == "exp(-x^4 + t x^2)"


def test_too_few_points_are_said_and_the_plots_come_back(visit):
    here, k = visit("own_app"), np.arange(1, 20)
    here.click("Remove")
    here.sees("The measure is empty")
    here.click("Add a mass")
    here.sees("The plots are stale. This measure has 1 distinct point")
    here.click("Remove")
    here.field("Mass 1").wait_for(state="hidden")
    here.click("Add an interval")
    until_drawn(here, k / np.sqrt(4 * k**2 - 1) / 2)
    here.no_longer_sees("The plots are stale")
