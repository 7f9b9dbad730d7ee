// A plot as an SVG or PNG file: its title, caption and legend over the figure, at its present zoom.
import {download} from "./transfer.js"

const PICTURE = {width: 800, plotHeight: 440, margin: 12, lineHeight: 20, font: "Helvetica, Arial, sans-serif"}
const SWATCH = {width: 20, height: 15, gap: 4}
const PNG_PIXELS_PER_POINT = 2
const SHARED_WITH_THE_PICTURE = [
  "renderers", "left", "right", "below", "center", "x_range", "y_range", "x_scale", "y_scale", "outline_line_color",
]

export async function savePicture(figure, card, format) {
  const {title, caption} = card.querySelector("[data-plot]").dataset
  const svg = svgElement("svg", {width: PICTURE.width, "font-family": PICTURE.font})
  svg.append(svgElement("rect", {width: "100%", height: "100%", fill: "white"}))
  const flow = new Flow(svg)
  flow.addParagraph(title, 16, "bold")
  flow.addParagraph(caption, 13, "normal")
  for (const entry of card.querySelectorAll(".legend > *")) flow.addKey(entry.querySelector("svg"), entry.textContent)
  flow.endLine()
  const plot = await drawnAsSvg(figure)
  plot.setAttribute("y", flow.y)
  svg.append(plot)
  const height = flow.y + PICTURE.plotHeight
  svg.setAttribute("height", height)
  svg.setAttribute("viewBox", `0 0 ${PICTURE.width} ${height}`)
  const file = new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"})
  download(`${card.dataset.name}.${format}`, format === "svg" ? file : await rasterized(file))
}

// SVG does not wrap text, so this sets it line by line.
class Flow {
  constructor(svg) {
    this.svg = svg
    this.x = this.y = PICTURE.margin
    this.ruler = document.createElement("canvas").getContext("2d")
  }

  widthOf(text, size, weight) {
    this.ruler.font = `${weight} ${size}px ${PICTURE.font}`
    return this.ruler.measureText(text).width
  }

  endLine() {
    if (this.x > PICTURE.margin) this.y += PICTURE.lineHeight
    this.x = PICTURE.margin
  }

  addText(text, size, weight) {
    const element = svgElement("text", {x: this.x, y: this.y + size, "font-size": size, "font-weight": weight})
    element.textContent = text
    this.svg.append(element)
    this.x += this.widthOf(text, size, weight)
  }

  addParagraph(text, size, weight) {
    const lines = [""]
    for (const word of text.split(" ")) {
      if (this.widthOf(lines.at(-1) + word, size, weight) > PICTURE.width - 2 * PICTURE.margin) lines.push("")
      lines[lines.length - 1] += `${word} `
    }
    for (const line of lines) {
      this.addText(line.trim(), size, weight)
      this.endLine()
    }
  }

  addKey(swatch, label) {
    const width = SWATCH.width + SWATCH.gap + this.widthOf(label, 13, "normal")
    if (this.x + width > PICTURE.width - PICTURE.margin) this.endLine()
    const copy = svgElement("svg", {x: this.x, y: this.y + 1, width: SWATCH.width, height: SWATCH.height})
    copy.setAttribute("viewBox", swatch.getAttribute("viewBox"))
    copy.append(...swatch.cloneNode(true).childNodes)
    this.svg.append(copy)
    this.x += SWATCH.width + SWATCH.gap
    this.addText(label, 13, "normal")
    this.x += PICTURE.margin
  }
}

// The figure on the page draws on a canvas. A second one, out of sight, draws the same models as SVG.
async function drawnAsSvg(figure) {
  const shared = Object.fromEntries(SHARED_WITH_THE_PICTURE.map((name) => [name, figure[name]]))
  const size = {width: PICTURE.width, height: PICTURE.plotHeight, min_border: PICTURE.margin}
  const twin = new figure.constructor({...shared, ...size, title: null, toolbar_location: null, output_backend: "svg"})
  const stage = document.body.appendChild(document.createElement("div"))
  stage.style = "position: fixed; top: 0; left: 200vw"
  const view = await Bokeh.require("core/build_views").build_view(twin)
  try {
    view.build(stage)
    await view.ready
    return view.export("svg", false).ctx.get_svg().cloneNode(true)
  } finally {
    view.remove()
    stage.remove()
  }
}

async function rasterized(file) {
  const image = new Image()
  image.src = URL.createObjectURL(file)
  await image.decode()
  const canvas = document.createElement("canvas")
  canvas.width = PNG_PIXELS_PER_POINT * image.width
  canvas.height = PNG_PIXELS_PER_POINT * image.height
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  URL.revokeObjectURL(image.src)
  return new Promise((resolve) => canvas.toBlob(resolve))
}

function svgElement(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name)
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value)
  return element
}
