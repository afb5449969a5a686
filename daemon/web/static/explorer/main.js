// Joins the parts of the large spectrum on a result's page to its controls.
import { fillLegend } from "../spectra/legend.js";
import { ask, withQuery } from "../requests.js";
import { CONFIG, Viewport } from "../spectra/viewport.js";
import { frameOf, LINES, peakAt, spectrumFigure } from "./drawing.js";
import { Inspector } from "./inspector.js";
import { startKendrick } from "./kendrick.js";
import { Tools } from "./tools.js";

const STEPS = { ",": -1, ".": 1 };
const CLOSE_UP = 120; // the m/z that are shown around a peak that is asked for
const NEAR = 3; // in m/z: how far that peak may lie from the number

async function start(explorer) {
  const figure = explorer.querySelector(".main-spectrum");
  const area = figure.querySelector(".plot-area");
  const opening = JSON.parse(figure.querySelector("script").textContent);
  const { address } = explorer.dataset;
  const load = ([low, high], signal) =>
    ask(withQuery(`${address}/zoom`, { figure: "explorer", low, high }), { signal });
  const draw = () => Plotly.react(area, ...spectrumFigure(opening, view, tools.state), CONFIG);
  const view = new Viewport(figure, opening, load, draw);
  const tools = new Tools(view, new Inspector(explorer.querySelector(".inspector"), address));
  const step = (direction) => tools.step(direction, opening.peaks, frameOf(view));

  function goTo(mz) {
    if (!(opening.whole[0] <= mz && mz <= opening.whole[1])) {
      const [low, high] = opening.whole.map(Math.round);
      view.status.textContent = `Give an m/z from ${low} to ${high}.`;
      return;
    }
    const miss = (peak) => Math.abs(peak.mz - mz);
    const peak = opening.peaks.toSorted((a, b) => miss(a) - miss(b))[0];
    view.centre(mz, Math.min(view.range[1] - view.range[0], Math.max(CLOSE_UP, mz / 20)));
    if (peak && miss(peak) <= NEAR + peak.width) tools.choose(peak);
    else view.status.textContent = `There is no peak at m/z ${mz}.`;
  }

  const lines = opening.names.map((name, index) => ({ name, colour: LINES[index].color }));
  const groups = opening.groups.map(({ name, marker }) => ({
    name,
    colour: marker.color,
    ...marker,
  }));
  fillLegend(figure.querySelector(".legend"), lines.length > 1 ? [...lines, ...groups] : lines);
  await view.start();

  area.addEventListener("click", (event) => {
    const peak = tools.state.tool !== "range" && peakAt(event, opening.peaks, view);
    area.focus({ preventScroll: true });
    if (peak) tools.choose(peak);
  });
  area.on("plotly_selected", (event) => event?.range?.x && tools.chooseRange(event.range.x));
  area.addEventListener("keydown", ({ key }) => {
    const { tool, chosen } = tools.state;
    if (key in STEPS) step(STEPS[key]);
    if (key === "Enter" && tool === "measure" && chosen) tools.measureFrom(chosen);
    if (key === "Enter" && tool === "range") tools.chooseRange(view.range);
    if (key === "Escape") {
      tools.state.chosen = null;
      tools.use(tool);
    }
  });
  figure.addEventListener(
    "change",
    ({ target }) => target.name === "tool" && tools.use(target.value),
  );
  figure.querySelector(".go-to").addEventListener("submit", (event) => {
    event.preventDefault();
    goTo(parseFloat(event.target.elements.mz.value.replace(",", ".")));
  });
  document.addEventListener("click", ({ target }) => {
    const data = target.closest("[data-step], [data-peak], [data-range-in-view]")?.dataset ?? {};
    if ("step" in data) step(Number(data.step));
    if ("rangeInView" in data) tools.chooseRange(view.range);
    if ("peak" in data) {
      figure.querySelector("[name=tool][value=inspect]").click();
      goTo(Number(data.peak));
      area.focus({ preventScroll: true });
      figure.scrollIntoView();
    }
  });

  const kendrick = explorer.querySelector(".kendrick");
  if (kendrick) {
    await startKendrick(kendrick, opening, address, {
      onMark: (marked) => tools.update({ marked }),
      onChoose: (peak) => tools.choose(peak),
    });
  }
}

for (const explorer of document.querySelectorAll(".explorer")) start(explorer);
