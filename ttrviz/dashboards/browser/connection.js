// Says when Python does not answer, and brings a served page back to its view once the server does.

// Time is counted in ticks, so that a browser that was busy or asleep does not blame the server.
const TICK_MILLISECONDS = 500
// Panel can leave an update unsent until another follows it, so the answer to a reminder also frees those.
const TICKS_TO_REMINDER = 3
const TICKS_TO_NOTICE = 8
// A server that answers others, and has not answered this page for so long after that, is not merely slow.
// After one such reload it waits longer, so that a thin line is not kept reloading.
const TICKS_TO_GIVE_UP = {first: 16, later: 80}
const TICKS_BETWEEN_KNOCKS = 2
const NOTICES = {
  server: "There is no connection to the server, so the plots do not follow the controls. " +
    "The page will come back by itself when the server answers.",
  kernel: "There is no connection to Python, so the plots do not follow the controls. " +
    "Unless another cell is still running, run this cell again.",
}

// An app may hold several pages, and they come in the same order after a reload.
let pageCount = 0

export class Connection {
  constructor(model, root, outbox) {
    Object.assign(this, {model, root, outbox})
    this.storageKey = `ttrviz view ${location.pathname} ${pageCount++}`
    this.isClosed = false
    this.patience = TICKS_TO_GIVE_UP.first
    this.heard()
    for (const name of ["html", "pulse"]) model.on(name, () => this.heard())
    const timer = setInterval(() => this.tick(), TICK_MILLISECONDS)
    model.on("remove", () => clearInterval(timer))
    if (model.is_served) this.watchSocket()
    else this.watchKernel()
  }

  watchSocket() {
    this.model.document.on_event("connection_lost", () => (this.isClosed = true))
    // Back may show the page from the browser's cache, without its socket.
    addEventListener("pageshow", ({persisted}) => (this.isClosed ||= persisted))
    addEventListener("pagehide", () => this.isLost && this.keepView())
    this.resumeView()
  }

  // A steady pulse would keep a kernel from ever being idle. So it is asked only when the page may be used.
  watchKernel() {
    const expectAnswer = () => (this.isAnswerDue = true)
    new IntersectionObserver(([{isIntersecting}]) => isIntersecting && expectAnswer()).observe(this.root)
    for (const name of ["pointerenter", "focusin"]) this.root.addEventListener(name, expectAnswer)
    // A saved output shows the page as it began, and the kernel's may have moved on.
    this.model.send_msg({shown: this.model.frame})
  }

  get isLost() {
    return this.isClosed || this.silence >= TICKS_TO_NOTICE
  }

  heard() {
    this.silence = 0
    this.isAnswerDue = false
    // The silence at which the server first answered a knock.
    this.serverIsUpSince = Infinity
    this.showNotice()
  }

  tick() {
    const {is_served: isServed, document: {is_idle: isLoaded}} = this.model
    const isAwaited = (isServed && isLoaded) || this.isClosed || this.isAnswerDue || this.root.ariaBusy === "true"
    if (document.hidden || !isAwaited) return
    this.silence += 1
    this.showNotice()
    if (!this.isLost && this.silence % TICKS_TO_REMINDER === 0) this.model.send_msg({reminder: true})
    if (this.isLost && isServed && this.silence % TICKS_BETWEEN_KNOCKS === 0) this.knock()
  }

  showNotice() {
    const notice = this.root.querySelector(".offline-notice")
    const text = this.isLost ? NOTICES[this.model.is_served ? "server" : "kernel"] : ""
    if (notice.textContent !== text) notice.textContent = text
    this.root.classList.toggle("offline", this.isLost)
  }

  async knock() {
    if (this.isKnocking) return
    this.isKnocking = true
    const isUp = await serverAnswers()
    this.serverIsUpSince = isUp ? Math.min(this.serverIsUpSince, this.silence) : Infinity
    // A dialog may be sending or fetching a file, behind which every answer waits.
    const isTooSilent = this.silence >= this.serverIsUpSince + this.patience && !this.root.querySelector("dialog[open]")
    // A second reload would interrupt the first, so the knocking ends here.
    if (isUp && (this.isClosed || isTooSilent)) location.reload()
    else this.isKnocking = false
  }

  // A browser may forbid storage. The address then still holds the view of a page that has one.
  keepView() {
    const kept = {address: this.model.address, edits: this.outbox.unansweredValues(), wasClosed: this.isClosed}
    try {
      sessionStorage.setItem(this.storageKey, JSON.stringify(kept))
    } catch {}
  }

  resumeView() {
    try {
      const {address, edits = [], wasClosed = true} = JSON.parse(sessionStorage.getItem(this.storageKey)) ?? {}
      sessionStorage.removeItem(this.storageKey)
      if (!wasClosed) this.patience = TICKS_TO_GIVE_UP.later
      if (address) this.outbox.post("open link", address.split("state=")[1])
      for (const {key, value, gesture} of edits) this.outbox.post(key, value, gesture)
    } catch {}
  }
}

// The server refuses HEAD, and so builds no page for it. A proxy with no server behind it answers with 502 or above.
async function serverAnswers() {
  const signal = AbortSignal.timeout(TICKS_TO_NOTICE * TICK_MILLISECONDS)
  const answer = await fetch(location.pathname, {method: "HEAD", cache: "no-store", redirect: "error", signal}).catch(() => null)
  return answer !== null && answer.status < 500
}
