// Numbers as text, and a canvas with axes.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const theme = name => getComputedStyle(document.body).getPropertyValue(`--${name}`);

function formatNumber(value, digits = 4) {
  const size = Math.abs(value), rounded = Number(value.toPrecision(digits));
  const plain = value === 0 || (size >= 1e-3 && size < Math.max(1e6, 10 ** digits));
  return (plain ? String(rounded) : rounded.toExponential().replace("+", "")).replaceAll("-", "−");
}

const formatCount = value => value.toLocaleString("en");

// The digits it takes to tell apart numbers that are `gap` apart in a range.
function digitsFor([low, high], gap) {
  return clamp(Math.ceil(Math.log10(Math.max(-low, high) / gap)) + 1 || 1, 1, 15);
}

// To about a thousandth of a range, which is as well as pictures know their values.
function formatValue(value, range) {
  const [low, high] = padded(range, 0), unit = 10 ** Math.floor(Math.log10((high - low) / 500));
  return formatNumber(Math.round(value / unit) * unit + 0, digitsFor([low, high], unit));
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)],
                       [values[0] ?? 0, values[0] ?? 0]);
}

// Widens a range by a share of itself, or opens it up if it is a constant with rounding errors.
function padded([low, high], share) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-11 * size && size > 1e-300 ? share * (high - low) : size / 10 || 1;
  return [low - margin, high + margin];
}

// About `wanted` round values in a range. On a logarithmic axis, the range holds exponents.
function ticks(range, wanted, { logarithmic, whole } = {}) {
  const [low, high] = range, rough = (high - low) / Math.max(wanted, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const round = power * ([1, 2, 5].find(factor => 1.4 * factor * power >= rough) ?? 10);
  const gap = logarithmic || whole ? Math.max(round, 1) : round, first = Math.ceil(low / gap - 1e-9);
  const count = clamp(Math.floor(high / gap + 1e-9) - first + 1, 0, 50);
  const label = at => whole ? formatCount(at)
    : logarithmic ? formatNumber(10 ** at, 1) : formatNumber(at, digitsFor(range, gap));
  return Array.from({ length: count }, (_, k) => (first + k) * gap + 0)
    .map(at => ({ at, label: label(at) }));
}

function clearCanvas(canvas) {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle",
                              lineJoin: "round" });
}

// A rectangle of a canvas that shows the ranges x and y.
class Plot {
  // With `aspect`, its width over its height, it is the largest such rectangle that fits.
  constructor(canvas, { x, y, names, style, aspect, rightMargin = 20 }) {
    const pen = clearCanvas(canvas), spare = canvas.clientHeight - 46;
    const widths = ticks(y, spare / 45, style).map(({ label }) => pen.measureText(label).width);
    const margin = Math.max(40, ...widths) + (names[1] ? 28 : 10);
    const room = Math.max(canvas.clientWidth - margin - rightMargin, 20);
    const width = Math.round(aspect ? Math.min(room, spare * aspect) : room);
    const height = Math.round(aspect ? width / aspect : spare);
    Object.assign(this, { pen, x, y, names, style, margin, width, height, top: 10,
                          left: Math.round(margin + (room - width) / 2) });
  }

  across(x) { return this.left + this.width * (x - this.x[0]) / (this.x[1] - this.x[0]); }
  down(y) { return this.top + this.height * (this.y[1] - y) / (this.y[1] - this.y[0]); }
  xAt(across) { return this.x[0] + (across - this.left) / this.width * (this.x[1] - this.x[0]); }
  yAt(down) { return this.y[1] - (down - this.top) / this.height * (this.y[1] - this.y[0]); }

  text(words, across, down, textAlign) {
    Object.assign(this.pen, { textAlign, fillStyle: theme("faint") }).fillText(words, across, down);
  }

  // Strokes lists of points [across, down].
  stroke(lines, strokeStyle, lineWidth = 1, dashes = []) {
    const pen = Object.assign(this.pen, { strokeStyle, lineWidth });
    pen.setLineDash(dashes);
    pen.beginPath();
    for (const line of lines) line.forEach((point, k) => k ? pen.lineTo(...point) : pen.moveTo(...point));
    pen.stroke();
  }

  dot(across, down, fillStyle) {
    const pen = Object.assign(this.pen, { fillStyle });
    pen.beginPath();
    pen.arc(across, down, 3, 0, 2 * Math.PI);
    pen.fill();
  }

  // With `ruled`, the ticks run across the whole plot.
  drawAxes(ruled) {
    const { left, top, width, height } = this, bottom = top + height, marks = [];
    const longest = Math.max(5, ...ticks(this.x, width / 80).map(({ label }) => label.length));
    for (const { at, label } of ticks(this.x, width / (16 * longest))) {
      const across = Math.round(this.across(at)) + 0.5;
      marks.push([[across, ruled ? top : bottom], [across, bottom + 4]]);
      this.text(label, across, bottom + 14, "center");
    }
    for (const { at, label } of ticks(this.y, height / 45, this.style)) {
      const down = Math.round(this.down(at)) + 0.5;
      marks.push([[left - 4, down], [ruled ? left + width : left, down]]);
      this.text(label, left - 7, down, "right");
    }
    this.stroke(marks, theme(ruled ? "rule" : "faint"));
    this.text(this.names[0], left + width / 2, bottom + 29, "center");
    this.text(this.names[1] ?? "", left - this.margin + 2, top + height / 2, "left");
  }

  // What is drawn from now on stays inside.
  clip() {
    this.pen.beginPath();
    this.pen.rect(this.left, this.top, this.width, this.height);
    this.pen.clip();
  }
}
