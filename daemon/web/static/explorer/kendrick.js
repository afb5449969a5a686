// The Kendrick plot. Its base can be changed, and its peaks marked with a box or by their defects.
import { ask, latestOnly, withQuery } from "../requests.js";
import { CONFIG } from "../spectra/viewport.js";

// `onMark` gets the marked peaks, and `onChoose` one that was clicked.
export async function startKendrick(figure, opening, address, { onMark, onChoose }) {
  const [area, status] = [".plot-area", ".plot-status"].map((each) => figure.querySelector(each));
  const [baseForm, bandForm] = figure.querySelectorAll("form");
  const hint = status.textContent;
  let plotted = opening.kendrick;
  let marked = new Set();

  const points = () =>
    plotted.peaks.map((number, index) => ({
      peak: opening.peaks[number],
      defect: plotted.defects[index],
      size: plotted.sizes[index],
    }));

  function draw() {
    const all = points();
    const data = opening.groups.map(({ marker }, group) => {
      const own = all.filter(({ peak }) => peak.group === group);
      const opacity = own.map(({ peak }) => !marked.size ? 0.6 : marked.has(peak) ? 0.9 : 0.12);
      return {
        x: own.map(({ peak }) => peak.mz),
        y: own.map(({ defect }) => defect),
        customdata: own.map(({ peak }) => opening.peaks.indexOf(peak)),
        mode: "markers",
        marker: { ...marker, size: own.map(({ size }) => size), opacity, line: { width: 0 } },
        hovertemplate: "m/z %{x:.2f}, defect %{y:.3f}<extra></extra>",
        selectedpoints: null,
      };
    });
    const layout = structuredClone(opening.layout);
    Object.assign(layout, { dragmode: "select", selections: [], showlegend: false });
    layout.margin = { l: 62, r: 8, t: 6, b: 42 };
    layout.xaxis.range = [...opening.first];
    layout.yaxis.range = [-0.53, 0.53];
    layout.yaxis.title.text = plotted.title;
    return Plotly.react(area, data, layout, { ...CONFIG, responsive: true });
  }

  function mark(isInside) {
    marked = new Set(points().filter(isInside).map(({ peak }) => peak));
    status.textContent = `${marked.size} marked in the spectrum.`;
    onMark([...marked]);
    draw();
  }

  const within = (value, bounds) => Math.min(...bounds) <= value && value <= Math.max(...bounds);
  const run = latestOnly((error) => (status.textContent = `Not drawn: ${error.message}.`));
  const { base, divisor } = baseForm.elements;
  [base.value, divisor.value] = [plotted.base, plotted.divisor];
  baseForm.addEventListener("submit", (event) => {
    event.preventDefault();
    run(async (signal) => {
      plotted = await ask(withQuery(`${address}/kendrick`, new FormData(baseForm)), { signal });
      status.textContent = hint;
      await draw();
    });
  });
  bandForm.addEventListener("submit", (event) => {
    event.preventDefault();
    const { low, high } = bandForm.elements;
    mark(({ defect }) => within(defect, [low.valueAsNumber, high.valueAsNumber]));
  });
  bandForm.addEventListener("reset", () => {
    mark(() => false);
    status.textContent = hint;
  });

  await draw();
  area.on("plotly_selected", (event) => {
    const box = event?.range;
    if (box) mark(({ peak, defect }) => within(peak.mz, box.x) && within(defect, box.y));
  });
  area.on("plotly_click", (event) => onChoose(opening.peaks[event.points[0].customdata]));
  area.on("plotly_doubleclick", () => bandForm.reset());
  figure.dataset.state = "drawn";
}
