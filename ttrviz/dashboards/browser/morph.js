// Brings the page in step with new HTML. Elements that stay are kept, with their focus, scroll and pointer.

// The browser sets these as the visitor opens things.
const BROWSER_ATTRIBUTES = ["open"]

export function morph(parent, html) {
  const template = document.createElement("template")
  template.innerHTML = html
  morphChildren(parent, template.content)
}

function identity(node) {
  return `${node.nodeName} ${node.dataset?.key ?? ""} ${node.classList?.[0] ?? ""}`
}

function morphChildren(parent, wanted) {
  const unused = new Map()
  for (const node of parent.childNodes) {
    const name = identity(node)
    if (!unused.has(name)) unused.set(name, [])
    unused.get(name).push(node)
  }
  const pairs = [...wanted.childNodes].map((node) => [unused.get(identity(node))?.shift(), node])
  // Removing comes first, since a node that has to be moved loses its focus.
  for (const nodes of unused.values()) nodes.forEach((node) => node.remove())
  let place = parent.firstChild
  for (const [present, node] of pairs) {
    if (present) morphNode(present, node)
    if (present && present === place) place = place.nextSibling
    else parent.insertBefore(present ?? node, place)
  }
}

function morphNode(present, wanted) {
  if (present.isEqualNode(wanted)) return
  if (present.nodeType !== Node.ELEMENT_NODE) {
    present.nodeValue = wanted.nodeValue
    return
  }
  for (const name of present.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && !BROWSER_ATTRIBUTES.includes(name)) present.removeAttribute(name)
  }
  for (const {name, value} of wanted.attributes) {
    if (present.getAttribute(name) !== value) present.setAttribute(name, value)
  }
  // The scripts fill these, and the server leaves them empty.
  if (!present.matches("[data-plot], output")) morphChildren(present, wanted)
}
