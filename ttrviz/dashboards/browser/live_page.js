// The browser's half of a live page. `live/screen.py` is the server's.
import {absoluteAddress, followAddress} from "./address.js"
import {Connection} from "./connection.js"
import {Controls} from "./controls.js"
import {Look} from "./look.js"
import {dragPoints} from "./dragging.js"
import {morph} from "./morph.js"
import {Outbox} from "./outbox.js"
import {placeHolders, Plots} from "./plots.js"
import {reportPicks} from "./pointer.js"
import {explainTerms} from "./terms.js"
import {blobOf, copyText, download} from "./transfer.js"

export function render({model, el}) {
  el.innerHTML = model.fixtures
  const root = el.firstElementChild
  const holders = model.get_child("holders")
  const outbox = new Outbox((message) => {
    root.ariaBusy = true
    model.send_msg(message)
  })
  const controls = new Controls(root, outbox)
  const look = new Look(root, () => plots.restyleAll())
  const panes = model.holders.map((column) => column.children[0])
  const plots = new Plots(root, look, (number) => panes[number].elements[0])
  root.querySelector(".parking").append(...holders)

  function show() {
    morph(root.querySelector(".page"), model.html)
    placeHolders(root, holders)
    const status = root.querySelector(".status")
    outbox.answered(status.dataset.receipt)
    root.ariaBusy = Boolean(outbox.unanswered || status.textContent)
    controls.showValues()
    look.show()
    plots.adoptNew()
    for (const area of root.querySelectorAll("[data-address]")) area.value = absoluteAddress(area.dataset.address)
    if (root.isConnected) controls.openNewDialog()
  }

  follow(model, "html", show)
  for (const pane of panes) pane.properties.elements.change.connect(() => plots.adoptNew())
  follow(model, "frame", () => requestAnimationFrame(() => setTimeout(() => model.send_msg({painted: model.frame}))))
  model.on("msg:custom", ({filename, content}) => controls.dialog && download(filename, blobOf(content)))
  root.addEventListener("click", ({target}) => target.closest("[data-do=copy]") && copyText(target.closest("dialog")))
  explainTerms(root)
  dragPoints(root, plots, outbox)
  reportPicks(root, plots, outbox)
  // In a notebook or in another's app, the address and the keys outside this page are not ours.
  const ownsWindow = root.classList.contains("window")
  undoByKeyboard(ownsWindow ? window : root, controls, outbox)
  if (ownsWindow) followAddress(model, outbox)
  new Connection(model, root, outbox)
}

function follow(model, name, show) {
  model.on(name, show)
  show()
}

function undoByKeyboard(listener, controls, outbox) {
  listener.addEventListener("keydown", (event) => {
    const letter = event.key?.toLowerCase()
    const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey && ["z", "y"].includes(letter)
    // What is typed in a dialog or in an unsent number is no edit yet, and the browser undoes that itself.
    if (!isCommand || controls.dialog?.open || controls.draft) return
    event.preventDefault()
    event.stopPropagation()
    controls.beginGesture()
    outbox.post(letter === "y" || event.shiftKey ? "redo" : "undo")
  })
}
