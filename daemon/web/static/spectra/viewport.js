// The m/z range that a plot of spectra shows. It follows pointer, keys and buttons, and fetches the
// traces of each new range, so that no zoom shows thinned points.
import { latestOnly } from "../requests.js";

export const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
const NARROWEST = 0.2; // in m/z
const NARROWEST_PX = 100; // a plot that is hidden has no width
const MOST_GAIN = 4096;
const DWARFED = 2; // times the polymer's tallest peak

// The lowest and the highest y of a trace within a range, and 0.
export function extent({ x, y }, [low, high]) {
  let [least, most] = [0, 0];
  for (let index = 0; index < x.length; index++) {
    if (x[index] < low || x[index] > high) continue;
    least = Math.min(least, y[index]);
    most = Math.max(most, y[index]);
  }
  return [least, most];
}

export class Viewport {
  gain = 1; // by which the heights are enlarged
  anchor = null; // the m/z that zooming keeps in the middle, while it is in view

  // `load(range, signal)` resolves to the traces of a range. `draw()` plots `traces` in `range`.
  // `polymerTop` is the height of the polymer's tallest peak, if there is one.
  constructor(figure, { whole, first, traces, polymerTop }, load, draw) {
    Object.assign(this, { figure, whole, first, polymerTop, load, draw });
    [this.range, this.traces, this.firstTraces] = [first, traces, traces];
    this.area = figure.querySelector(".plot-area");
    this.status = figure.querySelector(".plot-status");
    this.run = latestOnly((error) => {
      this.status.textContent = `This range could not be fetched: ${error.message}.`;
      figure.dataset.state = "drawn";
    });
  }

  async start() {
    await this.draw();
    this.area.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change || "xaxis.range[1]" in change || "xaxis.range" in change) {
        this.show(this.area.layout.xaxis.range);
      }
    });
    this.area.on("plotly_doubleclick", () => this.command("Home"));
    this.area.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (this.command(event.key)) event.preventDefault();
    });
    for (const button of this.figure.querySelectorAll("[data-view]")) {
      button.addEventListener("click", () => this.command(button.dataset.view));
    }
    let width = this.area.clientWidth;
    new ResizeObserver(() => {
      const before = width;
      width = this.area.clientWidth;
      if (width !== before && width > NARROWEST_PX) this.draw();
    }).observe(this.area);
    this.figure.dataset.state = "drawn";
  }

  get isFirst() {
    return this.range === this.first;
  }

  // The height to make room for. In the first view, peaks that dwarf the polymer run off the top.
  ceiling(tallest) {
    const isDwarfed = this.isFirst && this.polymerTop && tallest > DWARFED * this.polymerTop;
    return isDwarfed ? 1.1 * this.polymerTop : tallest || 1;
  }

  contains(mz) {
    return this.range[0] <= mz && mz <= this.range[1];
  }

  // Does what a key stands for, and says whether it stands for anything.
  command(key) {
    const [low, high] = this.range;
    const [middle, width] = [(low + high) / 2, high - low];
    const centre = this.anchor !== null && this.contains(this.anchor) ? this.anchor : middle;
    const reset = (range) => {
      this.gain = 1;
      this.show(range);
    };
    const action = {
      "+": () => this.centre(centre, width / 2),
      "=": () => this.centre(centre, width / 2),
      "-": () => this.centre(middle, 2 * width),
      ArrowLeft: () => this.centre(middle - width / 4, width),
      ArrowRight: () => this.centre(middle + width / 4, width),
      ArrowUp: () => this.enlarge(2),
      ArrowDown: () => this.enlarge(0.5),
      Home: () => reset(this.first),
      0: () => reset(this.whole),
    }[key];
    action?.();
    return Boolean(action);
  }

  enlarge(factor) {
    this.gain = Math.min(Math.max(this.gain * factor, 1), MOST_GAIN);
    this.draw();
  }

  centre(mz, width = this.range[1] - this.range[0]) {
    const [start, end] = this.whole;
    const half = Math.min(Math.max(width, NARROWEST), end - start) / 2;
    const middle = Math.min(Math.max(mz, start + half), end - half);
    return this.show([middle - half, middle + half]);
  }

  show(range) {
    this.range = range === this.first ? range : [Math.min(...range), Math.max(...range)];
    this.figure.dataset.state = "loading";
    this.status.textContent = "";
    return this.run(async (signal) => {
      const traces = this.isFirst ? this.firstTraces : await this.load(this.range, signal);
      signal.throwIfAborted();
      this.traces = traces;
      await this.draw();
      if (!signal.aborted) this.figure.dataset.state = "drawn";
    });
  }
}
