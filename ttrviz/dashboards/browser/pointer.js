// The pointer's place on a plot, and clicks on a plot that is also a control.

// A pointer that has moved further than this was panning.
const MAX_CLICK_PIXELS = 4

export function viewUnder(event, plots, cardSelector) {
  const figure = plots.figureIn(event.target.closest("[data-plot]")?.closest(cardSelector))
  return figure && Bokeh.index.find_one(figure)
}

export function pixelsOf(event, view) {
  const box = view.el.getBoundingClientRect()
  return [event.clientX - box.left, event.clientY - box.top]
}

export function isInFrame(event, view) {
  return view.frame.bbox.contains(...pixelsOf(event, view))
}

// In the plot's own units.
export function placeOf(event, view) {
  const [left, top] = pixelsOf(event, view)
  return {x: view.frame.x_scale.invert(left), y: view.frame.y_scale.invert(top), width: view.model.x_range.span}
}

export function reportPicks(root, plots, outbox) {
  let down = null
  root.addEventListener("pointerdown", (event) => (down = event), true)
  root.addEventListener("click", (event) => {
    const view = viewUnder(event, plots, "[data-pick]")
    if (!view || !down || !isInFrame(event, view)) return
    if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > MAX_CLICK_PIXELS) return
    outbox.post(event.target.closest("[data-pick]").dataset.pick, placeOf(event, view))
  })
}
