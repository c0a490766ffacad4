// Work that BokehJS and Panel do for features which this page does not use. It runs once their scripts are in.
(() => {
  // Each stroke of a plot asks the style engine for a --bk-* variable. The page sets none.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

  // Each paint rewrites every renderer's stylesheet, and the browser restyles even if the text is the same.
  const sheet = Bokeh.require("core/dom").InlineStyleSheet.prototype, update = sheet._update
  sheet._update = function (css) {
    if (css !== this.css) update.call(this, css)
  }

  // Panel lays the page out some twenty times before it puts it in the document, and then once more.
  const panel = Bokeh.require("base").default_resolver.get("panel.models.esm.ReactiveESM").prototype
  const view = Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype
  for (const name of ["measure_layout", "_compute_layout", "after_layout"]) {
    const step = view[name]
    view[name] = function () {
      if (this.el.isConnected) step.call(this)
    }
  }

  // The page's own components are plain JavaScript, which Panel would translate anew for each instance.
  panel.compile = function () {
    return this.esm
  }

  // No module here needs an import map, so the browser can load them itself, off the main thread.
  window.importShim = Object.assign(url => import(new URL(url, document.baseURI).href), {addImportMap() {}})
})()
