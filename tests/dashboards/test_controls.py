import panel_material_ui as pmui

from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.widgets import controls


def test_an_old_label_that_the_browser_sends_back_does_not_stay():
    store = Store()
    slider = controls.bits_slider(store)
    slider.value = controls.BITS.index(96)
    slider.value = controls.BITS.index(113)
    slider.label = "Bits: 96"
    assert (store.bits, slider.label) == (113, "Bits: 113")


def test_an_old_error_that_the_browser_sends_back_does_not_stay():
    field = pmui.TextInput()
    controls.show_error(field, "A bracket is missing.")
    controls.show_error(field, "")
    field.param.update(error_state=True, helper_text="A bracket is missing.")
    assert (field.error_state, field.helper_text) == (False, "")
