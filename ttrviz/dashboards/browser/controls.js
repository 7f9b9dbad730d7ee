// Reports what the visitor does to each control, and shows the values that the server holds.

// Typing that resumes after this long is a new step of undo.
const TYPING_PAUSE_MILLISECONDS = 1000
// A file goes in parts, since Tornado limits the size of a message.
const UPLOAD_PART_BYTES = 2 ** 20

export class Controls {
  constructor(root, outbox) {
    this.root = root
    this.outbox = outbox
    this.gesture = outbox.newGesture()
    this.lastTyped = 0
    // The number field that is being typed in. It is sent on Enter, or on leaving it.
    this.draft = null
    root.addEventListener("pointerdown", () => this.beginGesture())
    // A press on a slider's track moves it first and gives it the focus after that, all in one gesture.
    root.addEventListener("focusin", ({target}) => target.type !== "range" && this.beginGesture())
    root.addEventListener("focusout", () => this.draft && this.committed(this.draft))
    root.addEventListener("keydown", (event) => this.keyPressed(event))
    root.addEventListener("input", ({target, inputType}) => {
      // Ctrl+Z elsewhere in an app makes the browser undo the last typing, even in a field that has lost the focus.
      if (inputType?.startsWith("history") && !target.matches(":focus")) this.showValues()
      else this.edited(target)
    })
    root.addEventListener("change", (event) => this.committed(event.target))
    root.addEventListener("click", (event) => this.clicked(event))
    // These do not bubble. Escape causes the first at once, and every way of closing causes the second, but later.
    for (const name of ["cancel", "close"]) {
      root.addEventListener(name, ({target}) => target === this.dialog && this.closeDialog(), true)
    }
  }

  beginGesture() {
    this.gesture = this.outbox.newGesture()
  }

  keyPressed(event) {
    if (event.target.type === "range" && !event.repeat) this.beginGesture()
    if (event.target.role === "tab") moveAlongTabs(event)
    // In JupyterLab, Enter causes no change event.
    if (event.key === "Enter" && event.target === this.draft) this.committed(this.draft)
  }

  edited(control) {
    const key = control.dataset.key
    if (control.hasAttribute("data-number")) {
      this.draft = control
    } else if (control.type === "text") {
      if (Date.now() - this.lastTyped > TYPING_PAUSE_MILLISECONDS) this.beginGesture()
      this.lastTyped = Date.now()
      this.outbox.post(key, control.value, this.gesture)
    } else if (control.type === "range") {
      this.outbox.post(key, control.value, this.gesture)
    }
  }

  committed(control) {
    const key = control.dataset.key
    if (control.type === "checkbox") {
      this.outbox.post(key, control.checked)
    } else if (control.type === "file") {
      this.upload(control)
    } else if (control.tagName === "SELECT" || control === this.draft) {
      this.draft = null
      this.outbox.post(key, control.value)
    }
  }

  clicked({target, detail: clickCount}) {
    const button = target.closest("button[data-key]")
    // The first click changes the page, and a second would fall on whatever has taken the button's place.
    const isSecond = clickCount > 1 || (button && this.outbox.holds(button.dataset.key))
    if (isSecond && !button?.matches("[data-repeats], [role=tab], [aria-pressed]")) return
    if (button) this.outbox.post(button.dataset.key)
    // A click on the dialog itself, and not on what fills it, is a click on its backdrop.
    if (target.tagName === "DIALOG" || target.closest("[data-do=close]")) this.closeDialog()
  }

  closeDialog() {
    const key = this.dialog.dataset.key
    this.dialog.close()
    if (!this.outbox.holds(key)) this.outbox.post(key)
  }

  async upload(input) {
    const [file] = input.files
    if (!file) return
    const turn = (this.latestUpload = this.outbox.newGesture())
    const about = {name: file.name, size: file.size}
    // Of a file that is too large, the server needs only the size to refuse it.
    const end = file.size > Number(input.dataset.limit) ? 0 : file.size
    let offset = 0
    do {
      const part = await base64Of(file.slice(offset, Math.min(offset + UPLOAD_PART_BYTES, end)))
      if (turn !== this.latestUpload) return
      this.outbox.post(input.dataset.key, {...about, offset, part})
      offset += UPLOAD_PART_BYTES
    } while (offset < end)
    // Otherwise the same file, mended, could not be chosen again.
    input.value = ""
  }

  // A control that the visitor has moved on since keeps its own value.
  showValues() {
    for (const control of this.root.querySelectorAll("input[data-key], select[data-key]")) {
      if (control === this.draft || control.type === "file" || this.outbox.holds(control.dataset.key)) continue
      if (control.type === "checkbox") {
        control.checked = control.defaultChecked
        continue
      }
      const value = control.tagName === "SELECT" ? control.querySelector("[selected]")?.value : control.defaultValue
      if (control.value !== value) control.value = value
    }
  }

  openNewDialog() {
    const dialog = this.root.querySelector("dialog")
    if (dialog && dialog !== this.dialog) dialog.showModal()
    this.dialog = dialog
  }
}

function moveAlongTabs(event) {
  const tabs = [...event.target.parentNode.children]
  const index = tabs.indexOf(event.target)
  const next = {ArrowRight: (index + 1) % tabs.length, ArrowLeft: index - 1, Home: 0, End: -1}[event.key]
  if (next === undefined) return
  event.preventDefault()
  tabs.at(next).focus()
  tabs.at(next).click()
}

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}
