// A solution in 2D, or a slice of one in 3D, as a colour map.

// 256 colours [red, green, blue] through equally spaced stops.
function palette(...stops) {
  const parts = stops.map(stop => [16, 8, 0].map(shift => stop >> shift & 255));
  return Array.from({ length: 256 }, (_, k) => {
    const place = k / 255 * (stops.length - 1), from = Math.min(Math.floor(place), stops.length - 2);
    return parts[from].map((part, c) => Math.round(part + (parts[from + 1][c] - part) * (place - from)));
  });
}

// Lightness rises all the way for fields, and from both ends to zero for errors.
const FIELD_COLOURS = palette(0x27306e, 0x2a5599, 0x237fa3, 0x2fa597, 0x72c473, 0xc4db5c, 0xfcee8c);
const ERROR_COLOURS = palette(0x1d4f9c, 0x7fb0dc, 0xf3f2ef, 0xeb9c77, 0xa8241f);

// Values on the plot's device pixels, from the top left. Those outside the mesh are not finite.
class Sheet {
  constructor(plot) {
    this.plot = plot;
    this.width = Math.max(1, Math.round(plot.width * devicePixelRatio));
    this.height = Math.max(1, Math.round(plot.height * devicePixelRatio));
    this.values = new Float64Array(this.width * this.height).fill(undefined);
  }

  // Pixel centres have whole numbers.
  column(x) { return (this.plot.across(x) - this.plot.left) * this.width / this.plot.width - 0.5; }
  row(y) { return (this.plot.down(y) - this.plot.top) * this.height / this.plot.height - 0.5; }

  // The value at a place on the canvas.
  at(across, down) {
    const column = clamp(Math.round(this.column(this.plot.xAt(across))), 0, this.width - 1);
    const row = clamp(Math.round(this.row(this.plot.yAt(down))), 0, this.height - 1);
    return this.values[row * this.width + column];
  }

  fillPatches(view) {
    const valueAt = polynomials(view), slack = 1e-9;
    const columns = view.x.map(x => this.column(x)), rows = view.y.map(y => this.row(y));
    for (let patch = 0; patch < view.edges.length; patch++) {
      if (!Number.isFinite(valueAt(patch, 0, 0))) continue; // the field does not live there
      const [x0, x1, x2] = columns.subarray(3 * patch), [y0, y1, y2] = rows.subarray(3 * patch);
      const area = (x1 - x0) * (y2 - y0) - (y1 - y0) * (x2 - x0);
      const left = Math.max(Math.floor(Math.min(x0, x1, x2)), 0);
      const right = Math.min(Math.max(x0, x1, x2), this.width - 1);
      const bottom = Math.min(Math.max(y0, y1, y2), this.height - 1);
      for (let y = Math.max(Math.floor(Math.min(y0, y1, y2)), 0); y <= bottom; y++)
        for (let x = left; x <= right; x++) {
          const a = ((x - x0) * (y2 - y0) - (y - y0) * (x2 - x0)) / area;
          const b = ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) / area;
          if (a >= -slack && b >= -slack && a + b <= 1 + slack)
            this.values[y * this.width + x] = valueAt(patch, a, b);
        }
    }
  }

  // Bilinear, except beside the boundary.
  fillRaster({ box, width, height }, image) {
    const [left, right] = [this.column(box[0]), this.column(box[1])];
    const [bottom, top] = [this.row(box[2]), this.row(box[3])];
    for (let row = 0; row < this.height; row++) {
      const y = clamp((row - bottom) / (top - bottom) * height - 0.5, 0, height - 1);
      const j = Math.min(Math.floor(y), height - 2), b = y - j;
      for (let column = 0; column < this.width; column++) {
        const x = clamp((column - left) / (right - left) * width - 0.5, 0, width - 1);
        const i = Math.min(Math.floor(x), width - 2), a = x - i, k = j * width + i;
        const value = (1 - b) * ((1 - a) * image[k] + a * image[k + 1]) +
                      b * ((1 - a) * image[k + width] + a * image[k + width + 1]);
        this.values[row * this.width + column] =
          Number.isFinite(value) ? value : image[Math.round(y) * width + Math.round(x)];
      }
    }
  }

  paint(colours, [low, high]) {
    const image = new ImageData(this.width, this.height), bytes = image.data;
    this.values.forEach((value, k) => {
      if (!Number.isFinite(value)) return;
      const colour = colours[clamp(Math.round(255 * (value - low) / (high - low)), 0, 255)];
      for (let c = 0; c < 4; c++) bytes[4 * k + c] = c < 3 ? colour[c] : 255;
    });
    this.plot.pen.putImageData(image, this.plot.left * devicePixelRatio, this.plot.top * devicePixelRatio);
  }
}

// Edges go from light on dark colours to dark on light ones, gradually, as a jump would look like a
// contour. Short ones are fainter, so that a fine mesh does not hide the solution.
function drawEdges(view, plot, lightnessAt) {
  const byColour = new Map();
  const place = corner => [plot.across(view.x[corner]), plot.down(view.y[corner])];
  for (let corner = 0; corner < view.x.length; corner++) {
    const side = corner % 3;
    if (!(Math.round(view.edges[(corner - side) / 3]) >> side & 1)) continue;
    const from = place(corner), to = place(corner - side + (side + 1) % 3);
    const strength = clamp(Math.floor(Math.log2(Math.hypot(to[0] - from[0], to[1] - from[1]))), 0, 4);
    const under = clamp(lightnessAt((from[0] + to[0]) / 2, (from[1] + to[1]) / 2) || 0, 0, 1);
    const grey = 10 * Math.round(22 * (1 - under * under));
    const colour = `rgb(${grey} ${grey} ${grey + 25} / ${8 + 8 * strength}%)`;
    if (!byColour.has(colour)) byColour.set(colour, []);
    byColour.get(colour).push([from, to]);
  }
  byColour.forEach((edges, colour) => plot.stroke(edges, colour, 0.7));
}

function drawColourBar(plot, colours, [low, high]) {
  const left = plot.left + plot.width + 16, { pen, top, height } = plot;
  const gradient = pen.createLinearGradient(0, top + height, 0, top);
  colours.forEach((colour, k) => gradient.addColorStop(k / 255, `rgb(${colour})`));
  Object.assign(pen, { fillStyle: gradient }).fillRect(left, top, 14, height);
  for (const { at, label } of ticks([low, high], height / 45))
    plot.text(label, left + 20, top + height * (high - at) / (high - low), "left");
}

// True to scale, unless that would leave a thin strip.
const aspectOf = box => clamp((box[1] - box[0]) / (box[3] - box[2]), 1 / 6, 8);

// Returns the plot, with a function that describes a place on it.
function drawMap(canvas, view, { sight, range, mesh, names, isError }) {
  const largest = Math.max(-range[0], range[1]);
  const shown = padded(isError ? [-largest, largest] : range, 0);
  const colours = isError ? ERROR_COLOURS : FIELD_COLOURS;
  const longest = Math.max(4, ...ticks(shown, 10).map(({ label }) => label.length));
  const layout = { x: sight[0], y: sight[1], names, aspect: aspectOf(view.box),
                   rightMargin: 40 + 8 * longest };
  canvas.style.height = `${Math.min(560, innerHeight * 0.7)}px`;
  canvas.style.height = `${new Plot(canvas, layout).height + 46}px`;
  const plot = new Plot(canvas, layout), sheet = new Sheet(plot);
  if (view.degree) sheet.fillPatches(view);
  else sheet.fillRaster(view, view.values);
  sheet.paint(colours, shown);
  plot.drawAxes(false);
  drawColourBar(plot, colours, shown);
  plot.clip();
  const lightnessAt = (...place) => isError ? 1 : (sheet.at(...place) - shown[0]) / (shown[1] - shown[0]);
  if (mesh && view.degree) drawEdges(view, plot, lightnessAt);
  if (mesh && !view.degree) shadeFineCells(view, plot);
  plot.describe = (across, down) => {
    const at = [plot.xAt(across), plot.yAt(down)], value = sheet.at(across, down);
    const place = at.map((x, k) => `${names[k]} = ${formatValue(x, sight[k])}`).join(", ");
    return Number.isFinite(value) ? `${formatValue(value, shown)} at ${place}` : "";
  };
  return plot;
}

// A raster has no edges. Instead it is darker where the cells are smaller, by halvings of their size.
function shadeFineCells({ box, width, height, sizes }, plot) {
  const [, coarsest] = extent(sizes.filter(Number.isFinite)), image = new ImageData(width, height);
  sizes.forEach((size, k) => { image.data[4 * k + 3] = Math.min(22 * (coarsest - size), 140) || 0; });
  const shade = Object.assign(element("canvas"), { width, height });
  shade.getContext("2d").putImageData(image, 0, 0);
  const left = plot.across(box[0]), bottom = plot.down(box[2]);
  plot.pen.scale(1, -1);
  plot.pen.drawImage(shade, left, -bottom, plot.across(box[1]) - left, bottom - plot.down(box[3]));
}
