// Parallel coordinates. A brush is a stretch of one axis, as shares of it, and keeps the trials
// that pass through it. They are drawn as plain lines, since Plotly's own kind needs WebGL.

const FRAME = { l: 8, r: 8, t: 30, b: 28, autoexpand: false };
const clamp = (share) => Math.min(1, Math.max(0, share));

function addBrushes({ data, layout }, plot) {
  const length = plot.chart.axes.length + 1;
  const brushes = [...plot.brushes];
  for (const trace of brushes.length ? data : []) {
    const passes = (start) => brushes.every(([axis, [low, high]]) => low <= trace.y[start + axis] && trace.y[start + axis] <= high);
    const kept = (_, i) => passes(i - (i % length));
    [trace.x, trace.y] = [trace.x.filter(kept), trace.y.filter(kept)];
  }
  const shape = (axis, [y0, y1], fillcolor, width) => ({
    type: "rect", xsizemode: "pixel", xanchor: axis, x0: -9, x1: 9, y0, y1, fillcolor, line: { color: color("accent"), width },
  });
  layout.shapes = brushes.map(([axis, range]) => shape(axis, range, `${color("accent")}30`, 1));
  if (plot.axis !== undefined) layout.shapes.push(shape(plot.axis, [0, 1], "rgba(0,0,0,0)", 0.5));
  Object.assign(layout, { margin: FRAME, dragmode: false, hovermode: false });
  Object.assign(layout.xaxis, { gridcolor: color("faint"), tickfont: { color: color("text") }, tickangle: 0 });
}

// The filter with which the table shows the same trials, of the whole history.
function filterOf(chart, brushes) {
  const conditions = [...brushes].flatMap(([index, [from, to]]) => {
    const axis = chart.axes[index];
    const [low, high] = [axis.low, axis.high].map((end) => place(axis, end));
    const at = (share) => (axis.floor ? Math.sign(axis.floor) * low * (high / low) ** share : low * (1 - share) + high * share);
    if (axis.choices) {
      return axis.choices.filter((_, i) => i < at(from) || i > at(to)).map((text) => `${axis.title} != "${text}"`);
    }
    const digits = Math.min(17, 5 + Math.max(0, Math.ceil(Math.log10(Math.abs(at(to) / (at(to) - at(from)))) || 0)));
    const bound = (relation, share) => `${axis.title} ${relation} ${Number(at(share).toPrecision(digits))}`;
    return [from > 0 && bound(">=", from), to < 1 && bound("<=", to)].filter(Boolean);
  });
  return conditions.join(" and ");
}

function linkBrushes(element, chart, brushes) {
  const link = element.closest("section").querySelector("[data-brushed]");
  if (!link) return;
  link.href = `${link.dataset.brushed}?${new URLSearchParams({ state: "complete", where: filterOf(chart, brushes) })}`;
  link.hidden = brushes.size === 0;
}

function dragBrush(element, start) {
  const plot = plots.get(element);
  if (!plot.chart || !isParallel(plot.chart) || start.pointerType === "touch" || start.button !== 0) return;
  const { x, y, axes } = plot.chart;
  const box = element.getBoundingClientRect();
  const across = (start.clientX - box.left - FRAME.l) / (box.width - FRAME.l - FRAME.r);
  const up = ({ clientY }) => (box.bottom - FRAME.b - clientY) / (box.height - FRAME.t - FRAME.b);
  const axis = Math.round(x.low + across * (x.high - x.low));
  if (up(start) > 1 || axis < 0 || axis >= axes.length) return;
  start.preventDefault();
  const move = (event) => {
    if (Math.abs(event.clientY - start.clientY) < 4) return;
    const ends = [start, event].map((end) => clamp(y.low + up(end) * (y.high - y.low)));
    plot.brushes.set(axis, ends.sort((a, b) => a - b));
    requestAnimationFrame(() => draw(element));
  };
  addEventListener("pointermove", move);
  addEventListener("pointerup", () => removeEventListener("pointermove", move), { once: true });
}
