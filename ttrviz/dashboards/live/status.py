"""The part of a live page that runs in the browser."""

from typing import ClassVar

import param
from panel.custom import JSComponent


class PageStatus(JSComponent):
    """Shows that work is under way, keeps the address bar current, and reports each picture as painted."""

    status = param.String("", doc="Shown in the corner of the window, unless it is empty.")
    query = param.String("", doc="The value of `state` in the address. It replaces the entry, so Back still works.")
    frame = param.Integer(0, doc="The number of the last picture that was sent.")
    painted = param.Integer(0, doc="The number of the last picture that the browser has painted.")

    _esm = """
    export function render({model, el}) {
      const show = () => { el.innerHTML = "<span role=status></span>"; el.firstChild.textContent = model.status }
      model.on("status", show)
      show()
      model.on("frame", () => requestAnimationFrame(() => setTimeout(() => { model.painted = model.frame })))
      let timer = null
      model.on("query", () => {
        // Browsers refuse more than a few address changes a second.
        timer ??= setTimeout(() => {
          const url = new URL(location.href)
          url.searchParams.set("state", model.query)
          history.replaceState(history.state, "", url)
          timer = null
        }, 300)
      })
    }
    """
    _stylesheets: ClassVar[list[str]] = [
        """
        :host { position: fixed; right: 18px; bottom: 12px; z-index: 2000; font: 13px system-ui, sans-serif; }
        span:not(:empty) { padding: 6px 12px; border-radius: 14px; color: white; background: #1f5f9e; }
        """
    ]
