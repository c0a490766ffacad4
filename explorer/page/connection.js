// Says when the server is lost, covers the page, and reloads it when the server is back: the address holds the settings.
// This stands outside Bokeh, so that it works before the page is built too.
(() => {
  const TICK_MS = 1000
  const LATE_MS = 4000  // a lost network closes no socket, so silence counts too
  const DEAD_MS = 20000  // long enough for a piece of an export to cross a slow network
  const RETRY_MS = 60000  // a page that has never worked reloads no sooner, so that it cannot flash for ever

  const dialog = document.getElementById("connection")
  let socket, heard = false, closed = false, askedAt = null, unsent = 0, probing = false, wasDown = false

  const built = () => window.Bokeh?.documents?.[0]?.is_idle ?? false
  const silence = () => askedAt === null ? 0 : performance.now() - askedAt

  function say(title, words) {
    dialog.querySelector("b").textContent = title
    dialog.querySelector("p").textContent = words
    document.getElementById("loading")?.remove()
    if (!dialog.open) dialog.showModal()  // nothing behind it can be typed in vain
  }

  function report() {
    const stale = "The results below are stale."
    if (closed && !heard) {
      say("Disconnected: the server could not be reached.",
        "The page will try again. If this lasts, a proxy may not be passing WebSockets, or the server's log says why.")
    } else if (closed) {
      say("Disconnected from the server.", `${stale} The page comes back with the same settings when the server does.`)
    } else if (silence() > LATE_MS) {
      say("The server is not answering.", `It is busy or disconnected. ${stale} The page goes on when it answers.`)
    } else if (dialog.open) {
      dialog.close()
    }
  }

  function ask() {
    const header = {msgid: `alive-${performance.now()}`, msgtype: "SERVER-INFO-REQ"}
    for (const part of [header, {}, {}]) socket.send(JSON.stringify(part))
    askedAt = performance.now()
  }

  async function reloadIfBack() {
    if (probing) return
    probing = true
    const stop = new AbortController(), timer = setTimeout(() => stop.abort(), LATE_MS)
    const address = `${location.pathname.replace(/\/$/, "")}/metadata`  // unlike the page, it starts no session
    // A proxy answers 502 to 504 while the server behind it is down. A login that has lapsed redirects.
    const options = {cache: "no-store", redirect: "manual", signal: stop.signal}
    const back = await fetch(address, options).then(reply => reply.status < 500, () => false)
    clearTimeout(timer)
    wasDown ||= !back
    if (back && !closed) await new Promise(resolve => setTimeout(resolve, TICK_MS))  // it may only have been busy
    const lost = closed || silence() > DEAD_MS
    if (back && lost && (built() || wasDown || performance.now() > RETRY_MS)) location.reload()
    else probing = false
  }

  function tick() {
    if (heard && !closed) {
      if (socket.bufferedAmount < unsent) askedAt = null  // the question waits behind an upload that is moving
      unsent = socket.bufferedAmount
      if (askedAt === null && socket.readyState === socket.OPEN) ask()
    }
    report()
    if (closed || silence() > DEAD_MS) reloadIfBack()
  }

  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols)
      if (socket || protocols?.[0] !== "bokeh") return
      socket = this
      this.addEventListener("message", () => {
        heard = true
        askedAt = null
        if (dialog.open) report()
      })
      this.addEventListener("close", () => {
        closed = true
        report()
      })
    }
  }

  // A tick that is itself late means that this browser was busy or asleep, and the answer may be next in its queue.
  let tickedAt = performance.now()
  setInterval(() => {
    const now = performance.now()
    if (askedAt !== null) askedAt += Math.max(now - Math.max(tickedAt, askedAt) - TICK_MS, 0)
    tickedAt = now
    tick()
  }, TICK_MS)

  const loading = setInterval(() => {
    if (!built()) return
    document.getElementById("loading")?.remove()
    clearInterval(loading)
  }, 50)
  dialog.addEventListener("cancel", event => event.preventDefault())
  dialog.addEventListener("close", report)
  addEventListener("load", () => window.Bokeh || (closed = true, report()))
})()
