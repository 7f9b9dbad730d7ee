// The buttons beside each plot, and the colors and line widths that follow the page's look.
import {savePicture} from "./pictures.js"

const ZOOM_FACTOR = 1.5
const LARGE_SCALES = {line_width: 1.6, size: 1.3}
// Fewer ticks leave room for larger labels.
const TICK_COUNTS = {usual: 6, projector: 4}
// The browser's own changes to a model, which the server need not hear of.
const LOCAL = {sync: false}

const originalStyles = new WeakMap()

export class Plots {
  // `figureAt` gives the Bokeh figure of a number in `data-plot`, or nothing.
  constructor(root, look, figureAt) {
    this.root = root
    this.look = look
    this.figureAt = figureAt
    this.known = new WeakSet()
    root.addEventListener("click", (event) => this.clicked(event.target.closest(".tools [data-do]")))
  }

  figureIn(card) {
    const place = card?.querySelector("[data-plot]")
    const figure = place && this.figureAt(Number(place.dataset.plot))
    // A user's layout or table has no axes, and is left as it is.
    return figure?.x_range ? figure : null
  }

  figures() {
    return [...this.root.querySelectorAll(".card")].map((card) => this.figureIn(card)).filter(Boolean)
  }

  async clicked(button) {
    const card = button?.closest(".card")
    const figure = this.figureIn(card)
    if (!figure) return
    const action = button.dataset.do
    if (action === "zoom-in") zoom(figure, 1 / ZOOM_FACTOR)
    if (action === "zoom-out") zoom(figure, ZOOM_FACTOR)
    if (action === "reset") resetRanges(figure)
    if (action === "png" || action === "svg") {
      // A picture is for paper, whatever the theme.
      styleFigure(figure, this.root, {})
      await savePicture(figure, card, action).finally(() => styleFigure(figure, this.root, this.look))
    }
    this.allowPanning(figure)
  }

  // Sets up each figure that has not been seen before.
  adoptNew() {
    for (const figure of this.figures().filter((each) => !this.known.has(each))) {
      this.known.add(figure)
      // A new frame ends a zoom on both axes, though only one of them may have changed.
      for (const {properties} of [figure.x_range, figure.y_range]) {
        for (const end of [properties.reset_start, properties.reset_end]) end?.change.connect(() => resetRanges(figure))
      }
      this.restyle(figure)
    }
  }

  restyleAll() {
    this.figures().forEach((figure) => this.restyle(figure))
  }

  restyle(figure) {
    styleFigure(figure, this.root, this.look)
    this.allowPanning(figure)
    // Small maps share the one color bar of their key.
    const isSmallMap = this.root.querySelector("[data-pick]") && !this.look.expanded
    for (const bar of figure.right) bar.setv({visible: !isSmallMap}, LOCAL)
    // The axes take their colors and sizes from the style sheet, and Bokeh does not watch that.
    Bokeh.index.find_one(figure)?.request_layout(true)
    Bokeh.index.find_one(figure)?.request_repaint()
  }

  // A finger on a plot scrolls the page, until the plot is zoomed or fills the window.
  allowPanning(figure) {
    const isZoomed = figure.x_range.start !== figure.x_range.reset_start
    const active = !matchMedia("(pointer: coarse)").matches || isZoomed || Boolean(this.look.expanded)
    figure.toolbar.tools.find((tool) => tool.type === "PanTool")?.setv({active}, LOCAL)
  }
}

// A holder that no card shows waits out of sight, since Bokeh needs it to stay in the document.
export function placeHolders(root, holders) {
  holders.forEach((holder, number) => {
    const place = root.querySelector(`[data-plot="${number}"]`) ?? root.querySelector(".parking")
    if (holder.parentNode !== place) place.append(holder)
  })
}

export function resetRanges(figure) {
  for (const range of [figure.x_range, figure.y_range]) {
    range.setv({start: range.reset_start, end: range.reset_end}, LOCAL)
  }
}

function zoom(figure, factor) {
  for (const [range, scale] of [[figure.x_range, figure.x_scale], [figure.y_range, figure.y_scale]]) {
    const [toLinear, fromLinear] = scale.type === "LogScale" ? [Math.log, Math.exp] : [Number, Number]
    const [lo, hi] = [range.start, range.end].map(toLinear)
    const [start, end] = [-1, 1].map((side) => fromLinear((lo + hi + side * factor * (hi - lo)) / 2))
    const isDrawable = isFinite(toLinear(start)) && isFinite(end) && start < end
    if (isDrawable) range.setv({start, end}, LOCAL)
  }
}

function styleFigure(figure, root, {dark, projector, expanded}) {
  const {truth, truthInTheDark} = root.querySelector("[data-truth]").dataset
  for (const {glyph} of figure.renderers.filter((each) => each.glyph)) {
    if (!originalStyles.has(glyph)) originalStyles.set(glyph, constantStyles(glyph))
    for (const [name, value] of originalStyles.get(glyph)) {
      let styled = dark && value === truth ? truthInTheDark : value
      if (name in LARGE_SCALES && (projector || expanded)) styled *= LARGE_SCALES[name]
      if (styled !== (glyph[name]?.value ?? glyph[name])) glyph.setv({[name]: styled}, LOCAL)
    }
  }
  const desired_num_ticks = projector && !expanded && !root.querySelector(".card:only-child") ? TICK_COUNTS.projector : TICK_COUNTS.usual
  for (const {ticker} of [...figure.left, ...figure.below]) {
    if (ticker?.desired_num_ticks) ticker.setv({desired_num_ticks}, LOCAL)
  }
}

// Those that a column gives are left alone.
function constantStyles(glyph) {
  const names = ["line_color", "fill_color", "line_width", "size"].filter((name) => name in glyph.properties)
  const styles = names.map((name) => [name, glyph[name]?.value ?? glyph[name]])
  return styles.filter(([, value]) => typeof value !== "object")
}
