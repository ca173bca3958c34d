// A solution in 1D.

// Points [x, value] in ascending order, about two pixels apart.
function curveOfPatches(view, plot) {
  const valueAt = polynomials(view), points = [];
  for (let patch = 0; patch < view.edges.length; patch++) {
    const [from, to] = view.x.subarray(3 * patch);
    const seen = Math.max(from, to) >= plot.x[0] && Math.min(from, to) <= plot.x[1];
    const pixels = seen ? Math.abs(plot.across(to) - plot.across(from)) : 0;
    const parts = view.degree * Math.max(1, Math.ceil(pixels / 2 / view.degree));
    for (let k = 0; k <= parts; k++)
      points.push([from + (to - from) * k / parts, valueAt(patch, k / parts, 0)]);
  }
  return points.sort((a, b) => a[0] - b[0]);
}

function curveOfColumns({ box, width, values }) {
  const points = [];
  for (let column = 0; column < width; column++) {
    const x = box[0] + (box[1] - box[0]) * (column + 0.5) / width;
    points.push([x, values[column]], [x, values[width + column]]);
  }
  return points.filter(([, value]) => Number.isFinite(value));
}

// A strip below the curve with a mark at each vertex, or at each column that holds some.
function drawVertices(view, plot, curve) {
  const bottom = plot.top + plot.height;
  const places = view.degree ? [...new Set(view.x)] : curve.map(([x]) => x);
  plot.stroke(places.map(x => [[plot.across(x), bottom], [plot.across(x), bottom - 9]]),
              theme("second"));
}

// Returns the plot, with a function that describes a place on it.
function drawCurve(canvas, view, { sight, range, mesh }) {
  const plot = new Plot(canvas, { x: sight[0], y: padded(range, 0.08), names: ["x"] });
  const curve = view.degree ? curveOfPatches(view, plot) : curveOfColumns(view);
  plot.drawAxes(true);
  plot.clip();
  if (mesh) drawVertices(view, plot, curve);
  plot.stroke([curve.map(([x, value]) => [plot.across(x), plot.down(value)])], theme("first"), 2);
  plot.describe = across => {
    const [x, value] = nearest(curve, plot.xAt(across), ([at]) => at);
    return `${formatValue(value, range)} at x = ${formatValue(x, plot.x)}`;
  };
  return plot;
}
