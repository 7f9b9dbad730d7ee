// A saved view. Its slider, if it has one, steps through frames that were computed when it was saved.
import {Look} from "./look.js"
import {morph} from "./morph.js"
import {placeHolders, Plots, resetRanges} from "./plots.js"
import {explainTerms} from "./terms.js"

// Bokeh calls this once it has drawn the figures. `export.py` describes the arguments.
window.showSavedView = ({figures, frames, tables}) => {
  const root = document.querySelector(".ttrviz")
  const holders = [...root.querySelector(".parking").children]
  const look = new Look(root, () => plots.restyleAll())
  const plots = new Plots(root, look, (number) => figures[number])
  const slider = root.querySelector("input[type=range]")

  function show(frame) {
    morph(root.querySelector("main"), frame.html)
    for (const plot of frame.plots) fill(figures[plot.figure], plot, tables)
    placeHolders(root, holders)
    if (slider) {
      root.querySelector("output").value = frame.label
      slider.setAttribute("aria-valuetext", frame.label)
    }
    look.show()
    plots.adoptNew()
  }

  slider?.addEventListener("input", () => show(frames[slider.value]))
  show(frames[slider?.value ?? 0])
  explainTerms(root)
}

function fill(figure, plot, tables) {
  const drawn = figure.renderers.filter((each) => each.glyph)
  plot.tables.forEach((table, index) => (drawn[index].data_source.data = tables[table]))
  for (const [range, [lo, hi]] of [[figure.x_range, plot.x_range], [figure.y_range, plot.y_range]]) {
    range.setv({reset_start: lo, reset_end: hi})
  }
  resetRanges(figure)
  figure.below[0].axis_label = plot.x_label
  figure.left[0].axis_label = plot.y_label
}
