// The picture of the solution, with its controls.

// For each view, the axes across the page, up it and out of it.
const VIEW_AXES = ["xyz", "xzy", "yzx"];
const MOST_ZOOM = 64;

class Viewer {
  // `onTime` hears of the time of each picture that is shown.
  constructor(onTime) {
    Object.assign(this, { onTime, canvas: byId("picture"), zoom: 1, centre: [0.5, 0.5] });
    const { dimension, views } = run.pictures[0];
    const layers = Math.max(...run.pictures.map(picture => picture.views[0].layers.length));
    const names = [...run.fields, ...run.fields.map(name => `${name} (estimated error)`)];
    byId("field").append(...names.slice(0, layers).map(name => element("option", name)));
    byId("slice").append(...views.map(({ level, box }, k) =>
      element("option", `${VIEW_AXES[k][2]} = ${formatValue(level, extent([...box, level]))}`)));
    byId("slice").parentElement.hidden = dimension < 3;
    Object.assign(byId("time"), { max: run.pictures.length - 1, value: run.pictures.length - 1 });
    // The shading that stands in for a fine mesh changes the colours, so it waits to be asked for.
    byId("mesh").checked = dimension === 1 || run.pictures.every(({ views }) => views[0].degree);
    byId("viewer").hidden = false;
    this.canvas.style.height = "380px";
    this.listenToControls();
    this.listenToPicture();
  }

  listenToControls() {
    for (const id of ["field", "slice", "scale", "mesh", "time"]) byId(id).oninput = () => this.draw();
    byId("zoom-in").onclick = () => this.move(2);
    byId("zoom-out").onclick = () => this.move(1 / 2);
    byId("play").onclick = () => this.play(!this.timer);
  }

  listenToPicture() {
    const keys = { "+": [2], "=": [2], "-": [1 / 2], ArrowLeft: [1, -0.2], ArrowRight: [1, 0.2],
                   ArrowDown: [1, 0, -0.2], ArrowUp: [1, 0, 0.2] };
    this.canvas.onkeydown = event => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.move(...keys[event.key]);
    };
    const offCentre = ({ offsetX, offsetY }) => [(offsetX - this.plot.left) / this.plot.width - 0.5,
                                                 0.5 - (offsetY - this.plot.top) / this.plot.height];
    this.canvas.ondblclick = event => this.plot && this.move(2, ...offCentre(event));
    this.canvas.onpointerleave = () => { byId("pointed").textContent = ""; };
    this.canvas.onpointermove = event => {
      if (!this.plot) return;
      if (event.buttons === 1 && this.zoom > 1)
        this.move(1, -event.movementX / this.plot.width, event.movementY / this.plot.height);
      const inside = offCentre(event).every(share => Math.abs(share) < 0.5);
      byId("pointed").textContent = inside ? this.plot.describe(event.offsetX, event.offsetY) : "";
    };
  }

  // Shifts by shares of what is in sight, and then magnifies.
  move(factor, ...shifts) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    this.centre = this.centre.map((at, k) =>
      clamp(at + (shifts[k] ?? 0) / this.zoom, 0.5 / zoom, 1 - 0.5 / zoom));
    this.zoom = zoom;
    this.canvas.classList.toggle("zoomed", zoom > 1);
    this.draw();
  }

  play(on) {
    const slider = byId("time"), atEnd = () => slider.value === slider.max;
    const advance = async () => {
      slider.value = atEnd() ? 0 : slider.valueAsNumber + 1;
      await this.draw();
      if (this.timer) this.play(!atEnd());
    };
    clearTimeout(this.timer);
    this.timer = on && setTimeout(advance, clamp(5000 / run.pictures.length, 40, 400));
    byId("play").textContent = on ? "Pause" : "Play";
  }

  goTo(time) {
    byId("time").value = run.pictures.indexOf(nearest(run.pictures, time, picture => picture.time));
    this.draw();
  }

  // The range of the chosen layer over all views of some pictures.
  rangeOver(pictures) {
    const channels = pictures.flatMap(({ views }) =>
      views.map(({ layers }) => layers[byId("field").selectedIndex] ?? {}));
    return extent(channels.flatMap(({ low, high }) => [low, high]).filter(Number.isFinite));
  }

  describe(picture, view) {
    const name = byId("field").value, now = `t = ${formatTime(picture.time)}`;
    const range = this.rangeOver([{ views: [view] }]);
    const [low, high] = range.map(value => formatValue(value, range));
    const shaded = !view.degree && picture.dimension > 1 && byId("mesh").checked;
    byId("now").value = byId("time").ariaValueText = now;
    this.canvas.ariaLabel = `${name} at ${now}`;
    byId("caption").textContent = [
      this.plot ? `${name} from ${low} to ${high}` : `${name}: nothing to show here`,
      `${formatCount(picture.cells)} cells${shaded ? ", too many to draw: darker means finer" : ""}`,
      ...run.frames > run.pictures.length
        ? [`${run.pictures.length} of ${formatCount(run.frames)} frames kept`] : [],
    ].join(" · ");
  }

  // The picture is marked busy until the latest request has been drawn.
  async draw() {
    const request = this.request = {}, layer = byId("field").selectedIndex;
    const picture = run.pictures[byId("time").valueAsNumber], slice = byId("slice").selectedIndex;
    const stored = picture.views[slice];
    this.canvas.ariaBusy = "true";
    const view = Number.isFinite(stored.layers[layer]?.low) && await readView(stored, layer);
    if (request !== this.request) return;
    // A domain that moves is shown in the box of all its places. A raster only fills its own.
    const box = !stored.degree ? stored.box : stored.box.map((_, k) =>
      (k % 2 ? Math.max : Math.min)(...run.pictures.map(({ views }) => views[slice].box[k])));
    const sight = this.centre.map((centre, k) => [-0.5, 0.5].map(side =>
      box[2 * k] + (centre + side / this.zoom) * (box[2 * k + 1] - box[2 * k])));
    clearCanvas(this.canvas);
    this.plot = view && (picture.dimension === 1 ? drawCurve : drawMap)(this.canvas, { ...view, box }, {
      sight, range: this.rangeOver(byId("scale").selectedIndex ? [picture] : run.pictures),
      mesh: byId("mesh").checked, names: VIEW_AXES[slice], isError: layer >= run.fields.length,
    });
    this.describe(picture, stored);
    this.onTime(picture.time);
    this.canvas.ariaBusy = "false";
  }
}
