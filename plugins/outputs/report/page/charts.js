// Charts of quantities over time.

const formatTime = time =>
  formatNumber(time, digitsFor([run.start, run.end], (run.end - run.start) / 1000));

// The member of a list whose time is nearest.
function nearest(list, time, timeOf) {
  return list.reduce((best, next) =>
    Math.abs(timeOf(next) - time) < Math.abs(timeOf(best) - time) ? next : best);
}

// `lines` holds one or two series by name. The style may have `logarithmic`, `whole` and `limit`,
// a value to mark.
class Chart {
  constructor(title, lines, style = {}) {
    this.style = style;
    this.lines = Object.entries(lines).map(([name, text]) => ({
      name, readout: element("span"),
      points: readSeries(text).filter(([, value]) => !style.logarithmic || value > 0),
    })).filter(({ points }) => points.length > 0);
    const values = this.lines.flatMap(({ points }) => points.map(([, value]) => value));
    const [low, high] = extent(values);
    this.range = this.rangeFor(Math.min(low, style.limit ?? low), Math.max(high, style.limit ?? high));
    this.canvas = element("canvas");
    this.canvas.setAttribute("role", "img");
    this.canvas.ariaLabel = `${title} over time, between ${this.format(low)} and ${this.format(high)}`;
    const readouts = this.lines.map(({ readout }) => readout);
    this.figure = element("figure", element("figcaption", element("strong", title), ...readouts),
                          this.canvas);
    this.figure.className = "card";
  }

  rangeFor(low, high) {
    if (this.style.whole) return [0, Math.max(1.06 * high, high + 0.5)];
    if (!this.style.logarithmic) return padded([low, high], 0.06);
    return padded([Math.floor(Math.log10(low) - 1e-6), Math.ceil(Math.log10(high))], 0.04);
  }

  format(value) {
    return this.style.whole ? formatCount(value) : formatNumber(value, this.style.logarithmic ? 3 : 7);
  }

  // Marks the steps nearest to a time, and names their values.
  draw(time) {
    const end = run.reached > run.start ? run.reached : run.end;
    const plot = this.plot = new Plot(this.canvas, { x: [run.start, end], y: this.range,
                                                     names: ["t"], style: this.style });
    const down = value => plot.down(this.style.logarithmic ? Math.log10(value) : value);
    const place = ([at, value]) => [plot.across(at), down(value)];
    plot.drawAxes(true);
    const guides = [[[plot.across(time), plot.top], [plot.across(time), plot.top + plot.height]]];
    if (this.style.limit) guides.push([run.start, end].map(at => place([at, this.style.limit])));
    plot.stroke(guides, theme("faint"), 1, [3, 3]);
    this.lines.forEach(({ name, points, readout }, k) => {
      const colour = theme(k ? "second" : "first"), marked = nearest(points, time, ([at]) => at);
      plot.stroke([points.map(place)], colour, 1.6, k ? [6, 2] : []);
      plot.dot(...place(marked), colour);
      const when = name ? "" : ` at t = ${formatTime(marked[0])}`;
      readout.textContent = `${name} ${this.format(marked[1])}${when}`;
    });
  }
}

// Adds the charts that have something to show, and returns them.
function addCharts(container, charts) {
  const shown = charts.filter(({ lines }) => lines.length > 0);
  container.append(...shown.map(({ figure }) => figure));
  container.parentElement.hidden = shown.length === 0;
  return shown;
}

function makeCharts() {
  const observed = run.observables.map((name, k) => new Chart(name, { "": run.observed[k] }));
  return [...addCharts(byId("observed"), observed), ...addCharts(byId("steps"), [
    new Chart("Step length", { "": run.length }, { logarithmic: true }),
    new Chart("Unknowns", { "": run.unknowns }, { whole: true }),
    new Chart("Local error ÷ tolerance", { "time": run.time_error, "space": run.space_error },
              { logarithmic: true, limit: 1 }),
    new Chart("Order in time", { "": run.order }, { whole: true }),
    new Chart("Estimated global error (L2)", { "": run.estimated_error }, { logarithmic: true }),
  ])];
}
