// The ticks of a logarithmic axis. Under two decades Bokeh's own take even steps, and crowd at one end.
const [low, high] = [Math.min(cb_data.start, cb_data.end), Math.max(cb_data.start, cb_data.end)]
const decades = Math.log10(high) - Math.log10(low)
if (!(low > 0 && decades > 0 && isFinite(decades))) return []
const multiples = (from, to, step) =>
  Array.from({length: Math.ceil((to - from) / step) + 2}, (_, i) => (Math.floor(from / step) + i) * step)
const rounds = (leading, powers) => powers.flatMap(power => leading.map(digit => Number(`${digit}e${power}`)))
const step = rounds([1, 2, 5, 10], [Math.floor(Math.log10((high - low) / 6))]).find(size => 6 * size >= high - low)
const ticks = decades < 1 ? multiples(low, high, step)
  : rounds(decades < 2.5 ? [1, 2, 5] : [1], multiples(Math.log10(low), Math.log10(high), Math.ceil(decades / 8)))
return ticks.filter(tick => low <= tick && tick <= high)
