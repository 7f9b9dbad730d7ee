// Points that can be dragged: masses on the plot of the measure, where a double click adds one, and terms of a sequence.
// A card names their layer in `data-masses`, or in `data-points` with the key to report to in `data-drag`.
import {isInFrame, pixelsOf, placeOf, viewUnder} from "./pointer.js"

const GRAB_PIXELS = {mouse: 10, touch: 22, pen: 14}
const CARDS_WITH_POINTS = "[data-masses], [data-points]"

export function dragPoints(root, plots, outbox) {
  function target(event) {
    const view = viewUnder(event, plots, CARDS_WITH_POINTS)
    if (!view) return null
    const {masses, points, drag = "mass.move"} = event.target.closest(CARDS_WITH_POINTS).dataset
    const layer = view.model.renderers.find(({name}) => name === (masses ?? points))
    return {view, points: layer.data_source.data, key: drag, hasMasses: Boolean(masses)}
  }

  function pointAt(event, {view, points}) {
    const [left, top] = pixelsOf(event, view)
    const {x_scale, y_scale} = view.frame
    const distanceTo = (x, index) => Math.hypot(x_scale.compute(x) - left, y_scale.compute(points.y[index]) - top)
    const distances = Array.from(points.x, distanceTo)
    const least = Math.min(...distances)
    return least <= (GRAB_PIXELS[event.pointerType] ?? GRAB_PIXELS.mouse) ? distances.indexOf(least) : null
  }

  function drag(down, {view, key}, index) {
    const gesture = outbox.newGesture()
    // The axes follow the point. Read against them as they move, the pointer would chase it off to infinity.
    const start = placeOf(down, view)
    const next = placeOf({clientX: down.clientX + 1, clientY: down.clientY + 1}, view)
    const ending = new AbortController()
    const until = {signal: ending.signal}
    addEventListener("pointermove", (event) => {
      const x = start.x + (event.clientX - down.clientX) * (next.x - start.x)
      const y = start.y + (event.clientY - down.clientY) * (next.y - start.y)
      outbox.post(key, {...start, index, x, y}, gesture)
    }, until)
    // Otherwise a finger would scroll the page.
    addEventListener("touchmove", (event) => event.preventDefault(), {...until, passive: false})
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => ending.abort(), until)
  }

  root.addEventListener("pointerdown", (event) => {
    const plot = target(event)
    const index = plot ? pointAt(event, plot) : null
    if (index === null) return
    // Bokeh would pan.
    event.stopPropagation()
    drag(event, plot, index)
  }, true)

  root.addEventListener("dblclick", (event) => {
    const plot = target(event)
    const isOnFreeGround = plot?.hasMasses && isInFrame(event, plot.view) && pointAt(event, plot) === null
    if (isOnFreeGround) outbox.post("mass.place", placeOf(event, plot.view))
  })
}
