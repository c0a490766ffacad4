// The label of `tick`, one of an axis's `ticks`. All labels of an axis share one notation.
const rounded = value => Number(value.toPrecision(14))  // a tick is a multiple of a step, with its rounding error
const sizes = ticks.map(value => Math.abs(rounded(value))).filter(size => size > 0)
const digits = Math.max(...sizes.map(size => size.toExponential().split("e")[0].replace(".", "").length))
// 1,000,200 reads better than 1.0002·10⁶, and 2·10⁶ better than 2,000,000.
const [least, most] = digits > 3 ? [1e-6, 1e10] : [1e-4, 1e6]
const value = rounded(tick), [mantissa, exponent] = Math.abs(value).toExponential().split("e").map(Number)
const sign = signed && value < 0 ? "−" : ""
if (exponent === 0 || sizes.every(size => least <= size && size < most))
  return sign + Math.abs(value).toLocaleString("en-US", {maximumSignificantDigits: 14, useGrouping: "min2"})
const raised = [...String(exponent)].map(character => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(character)]).join("")
return `${sign}${mantissa === 1 ? "" : `${mantissa}·`}10${raised}`
