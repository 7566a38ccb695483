// The traces of a contour: its colours, and over them what limits and rules exclude.

function relief(chart) {
  const { name, levels, barriers } = chart.relief;
  const [x, y] = [chart.relief.x, chart.relief.y].map(doubles);
  const rows = (values) => y.map((_, row) => values.slice(row * x.length, (row + 1) * x.length));
  const step = 1 / (levels.length - 1);
  const colours = {
    type: "contour",
    x,
    y,
    z: rows(doubles(chart.relief.heights)),
    zmin: 0,
    zmax: 1,
    text: rows(doubles(chart.relief.values).map((value) => (Number.isNaN(value) ? "" : literal(`${name}: about ${spell({}, value, 3)}`)))),
    hoverinfo: "text",
    colorscale: ["low", "middle", "high"].map((tone, i) => [i / 2, color(tone)]),
    contours: { start: step, end: 1 - step / 2, size: step },
    line: { color: `${color("card")}66`, width: 0.5, smoothing: 0 },
    showscale: false, // Plotly's own needs inline styles, so the page has the key
  };
  const barrier = ({ name, excess, edge, fill, opacity }) => ({
    type: "contour",
    x,
    y,
    z: rows(doubles(excess)),
    name: literal(name),
    showlegend: true,
    connectgaps: false,
    hoverinfo: "skip",
    contours: { type: "constraint", operation: "<", value: 0 },
    fillcolor: color(fill) + Math.round(255 * opacity).toString(16).padStart(2, "0"),
    line: { color: color(edge || fill), width: edge ? 1.5 : 0, smoothing: 0 },
  });
  return [colours, ...barriers.map(barrier)];
}
