// Puts the page together.

function addFacts(list, facts) {
  list.append(...facts.map(([name, value]) => element("div", element("dt", name), element("dd", value))));
}

function showSummary() {
  const [start, reached, end] = [run.start, run.reached, run.end].map(formatTime);
  const finished = run.failure === null && run.end - run.reached <= 1e-11 * (run.end - run.start);
  byId("outcome").textContent = finished ? `Solved from t = ${start} to ${end}.`
    : `Stopped at t = ${reached}, on the way from ${start} to ${end}.`;
  Object.assign(byId("failure"), { hidden: run.failure === null, textContent: run.failure });
  Object.assign(byId("doubt"), { hidden: run.doubt === null, textContent: `Doubt: ${run.doubt}.` });
  const unknowns = readSeries(run.unknowns).map(([, count]) => count);
  const estimate = readSeries(run.estimated_error).at(-1);
  addFacts(byId("summary"), [
    ["Steps", formatCount(run.steps)],
    ["Rejected", formatCount(run.rejected)],
    ["Most unknowns", formatCount(extent(unknowns)[1])],
    ...estimate ? [["Estimated error (L2)", formatNumber(estimate[1], 2)]] : [],
  ]);
  const settings = run.method.split(/ (?=[\w.]+=)/);
  addFacts(byId("method"), settings.map(setting => setting.split(/=(.*)/s)));
}

const charts = makeCharts();
let now = run.reached;

function drawCharts(time) {
  now = time;
  for (const chart of charts) chart.draw(now);
}

const viewer = run.pictures.length > 0 && new Viewer(drawCharts);

function drawAll() {
  drawCharts(now);
  if (viewer) viewer.draw();
}

for (const chart of charts) {
  const timeAt = event => clamp(chart.plot.xAt(event.offsetX), ...chart.plot.x);
  chart.canvas.onpointermove = event => chart.draw(timeAt(event));
  chart.canvas.onpointerleave = () => chart.draw(now);
  chart.canvas.onclick = event => viewer && viewer.goTo(timeAt(event));
}
addEventListener("resize", drawAll);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
showSummary();
drawAll();
