// The class `presenting` of frame.html enlarges all that CSS reaches. A plot's glyphs are scaled here.
const FACTORS = {line_width: 1.7, size: 1.3, text_font_size: 1.3}

function scaled(spec, factor) {
  const value = spec?.value ?? spec
  const larger = typeof value === "number" ? value * factor
    : /^[\d.]+(px|pt|em)$/.test(value) ? parseFloat(value) * factor + value.slice(-2) : null
  return larger === null ? null : value === spec ? larger : {...spec, value: larger}
}

export function render({model}) {
  const button = Object.assign(document.createElement("button"), {textContent: "Present"})
  button.title = "Larger type and lines, for a projector"
  button.onclick = () => { model.value = !model.value }

  const [page] = Bokeh.documents, originals = new Map()
  const set = (part, values) => part.setv(values, {sync: false})
  function enlarge() {
    for (const part of originals.keys()) if (!part.document) originals.delete(part)
    for (const part of page.all_models) {
      if (originals.has(part) || part.type.includes(".")) continue  // Panel's models have dotted names
      const sizes = Object.entries(FACTORS).filter(([name]) => name in part.properties)
        .map(([name, factor]) => [name, scaled(part[name], factor)]).filter(([, larger]) => larger !== null)
      originals.set(part, Object.fromEntries(sizes.map(([name]) => [name, part[name]])))
      set(part, Object.fromEntries(sizes))
    }
  }
  function show() {
    button.ariaPressed = model.value
    document.documentElement.classList.toggle("presenting", model.value)
    if (model.value) return enlarge()
    originals.forEach((values, part) => set(part, values))
    originals.clear()
  }

  let due = false  // tabs and layers come later, and bring glyphs of their own
  page.on_change(() => {
    if (due || !model.value) return
    due = true
    setTimeout(() => { due = false; if (model.value) enlarge() })
  })
  model.on("value", show)
  show()
  return button
}
