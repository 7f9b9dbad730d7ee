"""Two small browser components. Panel's own panes lay the whole page out again on every change; these do not."""

import param
from panel.custom import JSComponent


class Text(JSComponent):
    """HTML that this package wrote. Whatever came from a user must be escaped before it gets here."""

    html = param.String("")

    _esm = """
    export function render({model, el}) {
      const show = () => { el.innerHTML = model.html }
      model.on("html", show)
      show()
    }
    """
    _stylesheets = [  # noqa: RUF012
        """
        :host { font: 13px/1.35 system-ui, sans-serif; color: inherit; }
        h3 { margin: 0; font-size: 15px; font-weight: 600; }
        p { margin: 0; }
        a { color: inherit; }
        .hint { opacity: 0.72; font-size: 12px; }
        .bad { color: #e5484d; overflow-wrap: anywhere; }
        .off { opacity: 0.55; }
        .advice { margin-top: 5px; font-weight: 600; }
        .legend { display: flex; flex-wrap: wrap; gap: 0 9px; margin-top: 2px; font-size: 12.5px; }
        .legend svg { width: 16px; height: 12px; margin-right: 2px; vertical-align: -1px; }
        .dot { display: inline-block; width: 9px; height: 9px; margin-right: 5px; border-radius: 50%; }
        table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
        th, td { padding: 1px 8px 1px 0; text-align: left; border-bottom: 1px solid #8883; white-space: nowrap; }
        th { font-size: 11.5px; font-weight: 600; vertical-align: bottom; }
        td.words { white-space: normal; font-size: 11.5px; line-height: 1.2; width: 100%; }
        """
    ]


class Beacon(JSComponent):
    """Shows that work is under way, keeps the address bar current, and reports each picture as painted."""

    status = param.String("")
    query = param.String("", doc="The value of `state` in the address. It replaces the entry, so Back still works.")
    frame = param.Integer(0)
    painted = param.Integer(0)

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
    _stylesheets = [  # noqa: RUF012
        """
        :host { position: fixed; right: 18px; bottom: 12px; z-index: 2000; font: 13px system-ui, sans-serif; }
        span:not(:empty) { padding: 6px 12px; border-radius: 14px; color: white; background: #1f5f9e; }
        """
    ]
