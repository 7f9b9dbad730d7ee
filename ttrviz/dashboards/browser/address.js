// Keeps the address bar current, and opens a link whose state stands after a #, where the server cannot see it.

// Browsers refuse more than a few changes of the address a second.
const ADDRESS_PAUSE_MILLISECONDS = 300
const LINK_PREFIX = "#state="

export function followAddress(model, outbox) {
  let timer = null
  model.on("address", () => {
    timer ??= setTimeout(() => {
      timer = null
      // Replacing the entry keeps the Back button working.
      history.replaceState(history.state, "", absoluteAddress(model.address))
    }, ADDRESS_PAUSE_MILLISECONDS)
  })
  const openLink = () => {
    if (location.hash.startsWith(LINK_PREFIX)) outbox.post("open link", location.hash.slice(LINK_PREFIX.length))
  }
  addEventListener("hashchange", openLink)
  openLink()
}

export function absoluteAddress(ending) {
  return location.origin + location.pathname + ending
}
