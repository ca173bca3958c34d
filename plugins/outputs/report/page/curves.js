// A solution in 1D.

// Points [x, value] in ascending order, about two pixels apart. A jump has two at one place, and the
// value is not finite where the field does not live.
function curveOfPatches(view, plot) {
  const valueAt = polynomials(view), points = [];
  const middle = patch => view.x[3 * patch] + view.x[3 * patch + 1];
  for (const patch of Array.from(view.edges.keys()).sort((a, b) => middle(a) - middle(b))) {
    const [from, to] = view.x.subarray(3 * patch);
    if (from === to && !Number.isFinite(valueAt(patch, 0, 0))) continue;
    const seen = Math.max(from, to) >= plot.x[0] && Math.min(from, to) <= plot.x[1];
    const pixels = seen ? Math.abs(plot.across(to) - plot.across(from)) : 0;
    const parts = view.degree * Math.max(1, Math.ceil(pixels / 2 / view.degree));
    for (let k = 0; k <= parts; k++) {
      const share = from < to ? k / parts : 1 - k / parts;
      points.push([from + (to - from) * share, valueAt(patch, share, 0)]);
    }
  }
  return points;
}

// The runs of points that have values.
function unbroken(curve) {
  const runs = [[]];
  for (const point of curve) Number.isFinite(point[1]) ? runs.at(-1).push(point) : runs.push([]);
  return runs.filter(run => run.length > 0);
}

function curveOfColumns({ box, width, values, sizes }) {
  const points = [];
  for (let column = 0; column < width; column++) {
    if (!Number.isFinite(values[column]) && !Number.isFinite(sizes[column])) continue; // inside a long cell
    const x = box[0] + (box[1] - box[0]) * (column + 0.5) / width;
    points.push([x, values[column]], [x, values[width + column]]);
  }
  return points;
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
  const runs = unbroken(curve);
  const lines = runs.map(run => run.map(([x, value]) => [plot.across(x), plot.down(value)]));
  plot.drawAxes(true);
  for (const [[x, value], ...rest] of runs) // a field on a boundary
    if (rest.every(([other]) => other === x) && x >= plot.x[0] && x <= plot.x[1])
      plot.dot(plot.across(x), plot.down(value), theme("first"));
  plot.clip();
  if (mesh) drawVertices(view, plot, curve);
  plot.stroke(lines, theme("first"), 2);
  plot.describe = across => {
    const [x, value] = nearest(runs.flat(), plot.xAt(across), ([at]) => at);
    return `${formatValue(value, range)} at x = ${formatValue(x, plot.x)}`;
  };
  return plot;
}
