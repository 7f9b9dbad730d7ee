// Explains a term where it stands, by pointer, touch and keyboard.

const TIP_GAP_PIXELS = 6
// A pointer that only passes over a term opens nothing.
const TIP_DELAY_MILLISECONDS = 350
// Time for the pointer to cross from a term to its explanation.
const TIP_LINGER_MILLISECONDS = 150

export function explainTerms(root) {
  const tip = root.querySelector(".tip")
  const glossary = root.querySelector("template.glossary").content
  let timer = null

  function show(term) {
    clearTimeout(timer)
    const entries = term.dataset.terms.split(" ").map((key) => glossary.getElementById(key)?.cloneNode(true) ?? "")
    tip.replaceChildren(...entries)
    tip.showPopover()
    placeBeside(tip, term.getBoundingClientRect())
  }

  function hide() {
    clearTimeout(timer)
    if (tip.matches(":popover-open")) tip.hidePopover()
  }

  root.addEventListener("pointerover", (event) => {
    if (event.pointerType !== "mouse") return
    const term = event.target.closest("[data-terms]")
    clearTimeout(timer)
    if (term && !event.buttons) timer = setTimeout(() => term.isConnected && show(term), TIP_DELAY_MILLISECONDS)
    else if (!tip.contains(event.target)) timer = setTimeout(hide, TIP_LINGER_MILLISECONDS)
  })
  root.addEventListener("focusin", (event) => {
    const term = event.target.closest("[data-terms]")
    if (term && event.target.matches(":focus-visible")) show(term)
  })
  root.addEventListener("focusout", hide)
  root.addEventListener("click", (event) => {
    // A control that has an explanation does its own job when pressed, and the explanation would hide the result.
    const term = event.target.closest("button.term")
    if (term) show(term)
    else if (!tip.contains(event.target)) hide()
  })
  root.addEventListener("keydown", (event) => event.key === "Escape" && hide())
}

function placeBeside(tip, anchor) {
  const {width, height} = tip.getBoundingClientRect()
  const within = (start, size, room) => Math.max(TIP_GAP_PIXELS, Math.min(start, room - size - TIP_GAP_PIXELS))
  const below = anchor.bottom + TIP_GAP_PIXELS
  const above = anchor.top - TIP_GAP_PIXELS - height
  const fitsBelow = below + height < innerHeight
  const fitsEither = fitsBelow || above > 0
  const beside = anchor.right + width < innerWidth ? anchor.right : anchor.left - width
  tip.style.left = `${within(fitsEither ? anchor.left : beside, width, innerWidth)}px`
  tip.style.top = `${within(fitsBelow ? below : above, height, innerHeight)}px`
}
