// Taking things away from a page: files, and text by the clipboard.

// Long enough for the browser to have read the file, even if it first asks where to save it.
const DOWNLOAD_MILLISECONDS = 60000

export function download(filename, blob) {
  const link = Object.assign(document.createElement("a"), {download: filename, href: URL.createObjectURL(blob)})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MILLISECONDS)
}

export function blobOf(base64) {
  return new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))])
}

export async function copyText(dialog) {
  const area = dialog.querySelector("textarea")
  area.select()
  let isCopied = true
  try {
    await navigator.clipboard.writeText(area.value)
  } catch {
    // The clipboard exists only on https and localhost. Elsewhere the older command copies the selection.
    isCopied = document.execCommand("copy")
  }
  const outcome = isCopied ? "Copied." : "The browser forbids copying. The text is selected: press Ctrl+C."
  dialog.querySelector("output").value = outcome
}
