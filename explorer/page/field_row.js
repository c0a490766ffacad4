export function render({model}) {
  const row = document.createElement("div"), isFormula = model.look.includes("formula")
  const typing = `id="box" spellcheck="false" autocomplete="off" autocapitalize="off" autocorrect="off"
    aria-describedby="help"`
  row.innerHTML = `<label for="box"></label><input type="range"><div class="${model.key}-text"><span id="frame">
    ${isFormula ? `<textarea rows="1" ${typing}></textarea>` : `<input type="text" ${typing}>`}
    </span><p><span id="help"></span><span id="actions"></span></p></div>`
  const [label, slider, frame, box, help, actions] =
    ["label", "[type=range]", "#frame", "#box", "#help", "#actions"].map(part => row.querySelector(part))
  if (!model.label) for (const part of [label, slider, frame]) part.remove()
  label.textContent = slider.ariaLabel = model.label

  const follow = (names, show) => { names.forEach(name => model.on(name, show)); show() }
  follow(["look", "wrong"], () => {
    row.className = `row ${model.look} ${model.wrong ? "wrong" : ""}`
    box.ariaInvalid = slider.ariaInvalid = model.wrong
  })
  follow(["limits"], () => {
    slider.hidden = !model.limits.length
    if (!slider.hidden) [slider.min, slider.max, slider.step] = model.limits
  })
  follow(["limits", "value"], () => { slider.value = model.value })
  follow(["text"], () => { frame.dataset.text = box.value = slider.ariaValueText = model.text })
  follow(["help"], () => { help.textContent = label.title = box.title = model.help })
  follow(["inactive"], () => { box.disabled = model.inactive })
  follow(["actions"], () => {
    // Buttons are changed in place, so that the one that was pressed keeps the focus.
    while (actions.children.length > model.actions.length) actions.lastChild.remove()
    model.actions.forEach(([action, words, attributes], index) => {
      const holder = actions.children[index] ?? actions.appendChild(document.createElement("span"))
      const button = holder.firstChild ?? holder.appendChild(document.createElement("button"))
      for (const name of button.getAttributeNames()) button.removeAttribute(name)
      for (const entry of Object.entries(attributes ?? {})) button.setAttribute(...entry)
      holder.className = action
      button.textContent = words
      button.onclick = () => model.send_msg({action})
    })
  })
  function focus() {
    if (!model.focus) return
    if (!row.checkVisibility()) return setTimeout(focus, 50)  // a new row is built before it is placed
    const target = model.label ? (slider.hidden ? box : slider) : actions.lastChild?.firstChild
    target?.focus()
    model.focus = false
  }
  follow(["focus"], () => setTimeout(focus))

  // A move goes as a message, since Panel holds back a changed value for 50 ms: a third of a quick answer.
  slider.oninput = () => model.send_msg({position: slider.valueAsNumber})
  slider.onchange = () => { model.value = slider.valueAsNumber }
  box.oninput = () => { frame.dataset.text = box.value }
  box.onchange = () => { model.text = box.value.replaceAll("\n", " ") }
  if (isFormula) box.onkeydown = event => {
    if (event.key !== "Enter" || event.isComposing) return
    event.preventDefault()
    box.onchange()
  }
  return row
}
