// Messages to the server, one at a time. While one is on its way, a newer value of a gesture replaces an older one.

export class Outbox {
  constructor(send) {
    this.send = send
    this.waiting = []
    this.unanswered = null
    // A notebook can show one page in several cells, and each must know the answers to its own messages.
    this.sender = Math.random().toString(36).slice(2)
    this.count = 0
  }

  // A name for a drag or a run of typing, all of whose edits are undone together.
  newGesture() {
    return `${this.sender}-${++this.count}`
  }

  post(key, value = "", gesture = this.newGesture()) {
    const last = this.waiting.at(-1)
    if (last?.key === key && last.gesture === gesture) this.waiting.pop()
    this.waiting.push({key, value, gesture, receipt: this.newGesture()})
    this.sendNext()
  }

  answered(receipt) {
    if (receipt === this.unanswered?.receipt) this.unanswered = null
    this.sendNext()
  }

  // Whether the server has yet to see a value of this control.
  holds(key) {
    return [this.unanswered, ...this.waiting].some((message) => message?.key === key)
  }

  // What was set or typed, and so can be sent again. A button's press, which has no value, might then mean another thing.
  unansweredValues() {
    const isValue = (message) => message && message.value !== "" && typeof message.value !== "object"
    return [this.unanswered, ...this.waiting].filter(isValue)
  }

  sendNext() {
    if (this.unanswered || !this.waiting.length) return
    this.unanswered = this.waiting.shift()
    this.send(this.unanswered)
  }
}
