// Each change of the settings is a step of the browser's history. All changes that one drag makes are a single step.
const REPLACE_MS = 150  // Safari refuses more than a few changes of address a second, and a drag makes many

function changedKeys(before, after) {
  const [old, now] = [before, after].map(query => new URLSearchParams(query))
  return [...old.keys(), ...now.keys()].filter(key => String(old.getAll(key)) !== String(now.getAll(key)))
}

export function render({model}) {
  // A gesture lasts until the next one, since the server's last answer to a drag comes after its end.
  let gesture = {}
  const listen = (type, action) => addEventListener(type, action, {capture: true, passive: true})
  listen("pointerdown", () => { gesture = {held: true} })
  listen("pointermove", () => { gesture.dragged ||= gesture.held })
  listen("keydown", event => { gesture = event.repeat ? Object.assign(gesture, {dragged: true}) : {held: true} })
  listen("input", () => { gesture = gesture.held ? Object.assign(gesture, {dragged: true}) : {} })
  for (const type of ["pointerup", "keyup"]) listen(type, () => { gesture.held = false })

  let [query, answered] = model.address, asked = answered, lastStep = null, timer = null
  const address = text => `?${[text, model.dark && "theme=dark"].filter(Boolean).join("&")}`
  function replace() {
    clearTimeout(timer)
    timer = null
    history.replaceState(null, "", address(query))
  }

  model.on("address", () => {
    const [next, travels] = model.address
    if (travels < asked) return  // the visitor has gone back or forward since
    const keys = changedKeys(query, next)
    const goesOn = lastStep?.gesture === gesture && gesture.dragged && keys.some(key => lastStep.keys.includes(key))
    if (travels > answered || goesOn) {
      timer ??= setTimeout(replace, REPLACE_MS)
    } else if (keys.length) {
      if (timer !== null) replace()
      history.pushState(null, "", address(next))
      lastStep = {gesture, keys}
    }
    query = next
    answered = travels
  })

  addEventListener("popstate", () => {
    query = location.search.slice(1).split("&").filter(pair => !pair.startsWith("theme=")).join("&")
    lastStep = null
    replace()  // the theme is no step, so it stays as it is
    model.send_msg({query, travels: ++asked})
  })
  // Each new widget reads the theme from the address, so a stale one would switch the page back.
  model.on("dark", replace)
}
