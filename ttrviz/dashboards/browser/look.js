// What only the browser knows of a page: its theme, the projector mode, and the card that fills the window.

const LOOK_STORAGE_KEY = "ttrviz look"

export class Look {
  // `onChange` is called when the plots need restyling.
  constructor(root, onChange) {
    this.root = root
    this.onChange = onChange
    this.expanded = null
    const {dark = hostIsDark(), projector = false} = storedLook()
    const asked = new URLSearchParams(location.search).get("theme")
    this.dark = asked ? asked === "dark" : root.classList.contains("embedded") ? hostIsDark() : dark
    this.projector = projector
    root.addEventListener("click", (event) => this.clicked(event.target.closest("[data-do]")))
    root.addEventListener("keydown", (event) => event.key === "Escape" && this.expanded && this.expand(null))
  }

  clicked(button) {
    const action = button?.dataset.do
    if (action === "dark" || action === "projector") {
      this[action] = !this[action]
      storeLook({dark: this.dark, projector: this.projector})
      this.show()
      this.onChange()
    } else if (action === "expand") {
      this.expand(this.expanded ? null : button.closest(".card").dataset.key)
    }
  }

  expand(name) {
    this.expanded = name
    this.show()
    this.onChange()
  }

  // New HTML knows nothing of all this, so it is put back after each change.
  show() {
    const card = [...this.root.querySelectorAll(".card")].find((each) => each.dataset.key === this.expanded)
    if (!card) this.expanded = null
    this.root.querySelectorAll(".card.expanded").forEach((each) => each.classList.toggle("expanded", each === card))
    card?.classList.add("expanded")
    const modes = {dark: this.dark, projector: this.projector, expand: Boolean(card)}
    for (const [mode, isOn] of Object.entries(modes)) {
      this.root.classList.toggle(mode, isOn)
      this.root.querySelectorAll(`[data-do=${mode}]`).forEach((button) => button.setAttribute("aria-pressed", isOn))
    }
  }
}

// A dark template of Panel's is known by its light text.
function hostIsDark() {
  const {body} = document
  const hasLightText = getComputedStyle(body).color.match(/[\d.]+/g).slice(0, 3).every((level) => level > 160)
  return body.dataset.jpThemeLight === "false" || body.classList.contains("vscode-dark") || hasLightText
}

// A browser may forbid storage, as in a sandboxed frame. The look then lasts for this visit alone.
function storedLook() {
  try {
    return JSON.parse(localStorage.getItem(LOOK_STORAGE_KEY)) ?? {}
  } catch {
    return {}
  }
}

function storeLook(look) {
  try {
    localStorage.setItem(LOOK_STORAGE_KEY, JSON.stringify(look))
  } catch {}
}
