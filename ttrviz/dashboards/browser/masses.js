// On the plot of the measure, a mass can be dragged, and a double click adds one.
import {isInFrame, pixelsOf, placeOf, viewUnder} from "./pointer.js"

const GRAB_PIXELS = {mouse: 10, touch: 22, pen: 14}

export function editMasses(root, plots, outbox) {
  function target(event) {
    const view = viewUnder(event, plots, "[data-masses]")
    if (!view) return null
    const layer = event.target.closest("[data-masses]").dataset.masses
    return {view, masses: view.model.renderers.find(({name}) => name === layer).data_source.data}
  }

  function massAt(event, {view, masses}) {
    const [left, top] = pixelsOf(event, view)
    const {x_scale, y_scale} = view.frame
    const distanceTo = (x, index) => Math.hypot(x_scale.compute(x) - left, y_scale.compute(masses.y[index]) - top)
    const distances = Array.from(masses.x, distanceTo)
    const least = Math.min(...distances)
    return least <= (GRAB_PIXELS[event.pointerType] ?? GRAB_PIXELS.mouse) ? distances.indexOf(least) : null
  }

  function drag(down, {view}, index) {
    const gesture = outbox.newGesture()
    // The axes follow the mass. Read against them as they move, the pointer would chase it off to infinity.
    const start = placeOf(down, view)
    const next = placeOf({clientX: down.clientX + 1, clientY: down.clientY + 1}, view)
    const ending = new AbortController()
    const until = {signal: ending.signal}
    addEventListener("pointermove", (event) => {
      const x = start.x + (event.clientX - down.clientX) * (next.x - start.x)
      const y = start.y + (event.clientY - down.clientY) * (next.y - start.y)
      outbox.post("mass.move", {...start, index, x, y}, gesture)
    }, until)
    // Otherwise a finger would scroll the page.
    addEventListener("touchmove", (event) => event.preventDefault(), {...until, passive: false})
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => ending.abort(), until)
  }

  root.addEventListener("pointerdown", (event) => {
    const plot = target(event)
    const index = plot ? massAt(event, plot) : null
    if (index === null) return
    // Bokeh would pan.
    event.stopPropagation()
    drag(event, plot, index)
  }, true)

  root.addEventListener("dblclick", (event) => {
    const plot = target(event)
    const isOnFreeGround = plot && isInFrame(event, plot.view) && massAt(event, plot) === null
    if (isOnFreeGround) outbox.post("mass.place", placeOf(event, plot.view))
  })
}
