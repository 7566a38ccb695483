// Turns an Axis of charts.py into one of Plotly.

const color = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const doubles = (text) => Array.from(new Float64Array(Uint8Array.from(atob(text), (c) => c.charCodeAt()).buffer));

// Plotly reads tags, entities and %{fields} in any text that it draws.
const literal = (text) => text.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt()};`);

// A log axis takes sizes, and has a place for zero.
const place = ({ floor }, value) => (floor ? Math.abs(value === 0 ? floor : value) : value);

function spell(axis, value, digits) {
  const choice = axis.ticks?.find(([at]) => at === value);
  if (choice) return choice[1];
  if (axis.unit === "share") return `${Math.round(100 * value)}%`;
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

// Plotly would label up to nine ticks in each decade.
function logStep([low, high], mostTicks) {
  const decades = Math.abs(high - low);
  if (decades < 0.8) return undefined;
  return 3 * decades <= mostTicks ? "D2" : Math.ceil(decades / mostTicks);
}

function scale(axis, titled, mostTicks, zoom) {
  const ends = zoom ?? [axis.low, axis.high].map((end) => (axis.floor ? Math.log10(place(axis, end)) : end));
  const given = axis.ticks && {
    tickmode: "array",
    tickvals: axis.ticks.map(([at]) => at),
    ticktext: axis.ticks.map(([, text]) => literal(text)),
  };
  return {
    type: axis.floor ? "log" : "linear",
    range: [...ends],
    nticks: mostTicks,
    dtick: axis.floor ? logStep(ends, mostTicks) : undefined,
    minorloglabels: "complete",
    tickprefix: axis.floor < 0 ? "\u2212" : "",
    tickformat: axis.unit === "share" ? ".0%" : "",
    exponentformat: axis.unit === "count" ? "SI" : "e",
    minexponent: axis.unit === "count" ? 4 : 5,
    title: { text: titled ? literal(axis.title) : "", standoff: 8, font: { size: 12, color: color("text") } },
    automargin: true,
    ticks: "",
    ticklabelstandoff: 4,
    gridcolor: color("grid"),
    zeroline: false,
    ...given,
  };
}
