// Draws several spectra overlaid, stacked or mirrored.
import { ask, withQuery } from "./requests.js";
import { fillLegend } from "./spectra/legend.js";
import { CONFIG, extent, Viewport } from "./spectra/viewport.js";

// For each arrangement, the share of the height that the spectrum at `index` gets, and its sign.
const PANELS = {
  overlaid: () => ({ domain: [0, 1], sign: 1 }),
  stacked: (index, count) => ({
    domain: [(count - 1 - index) / count, (count - index - 0.08) / count],
    sign: 1,
  }),
  mirrored: (index) => index ? { domain: [0, 0.5], sign: -1 } : { domain: [0.5, 1], sign: 1 },
};

function comparison(opening, view, arrangement) {
  const { xaxis, yaxis, ...layout } = structuredClone(opening.layout);
  const tallest = Math.max(...view.traces.map((each) => extent(each, view.range)[1]));
  const top = 1.05 * view.ceiling(tallest) / view.gain;
  const axes = new Map(); // by the lower edge of their panel
  const data = view.traces.map(({ x, y }, index) => {
    const { domain, sign } = PANELS[arrangement](index, view.traces.length);
    if (!axes.has(domain[0])) {
      const suffix = axes.size ? axes.size + 1 : "";
      const floor = arrangement === "mirrored" ? 0 : -0.03 * top;
      const range = sign > 0 ? [floor, top] : [top, floor];
      axes.set(domain[0], `y${suffix}`);
      layout[`yaxis${suffix}`] = { ...yaxis, title: "", domain, range, fixedrange: true };
    }
    const line = { color: opening.spectra[index].colour, width: 1.2, simplify: false };
    const opacity = arrangement === "stacked" ? 1 : 0.8;
    return { x, y, mode: "lines", line, opacity, hoverinfo: "x+y", yaxis: axes.get(domain[0]) };
  });
  const beside = { xref: "paper", yref: "paper", x: 0, y: 0.5, xshift: -54, textangle: -90 };
  return [data, {
    ...layout,
    width: view.area.clientWidth,
    height: view.area.clientHeight,
    margin: { l: 56, r: 8, t: 6, b: 42 },
    showlegend: false,
    hovermode: "closest",
    annotations: [{ ...beside, xanchor: "left", text: yaxis.title.text, showarrow: false }],
    xaxis: { ...xaxis, range: [...view.range], anchor: axes.get(0), hoverformat: ".3f" },
  }];
}

function start(figure) {
  const opening = JSON.parse(figure.querySelector("script").textContent);
  const load = ([low, high], signal) =>
    Promise.all(opening.spectra.map(async ({ seq }) => {
      const path = withQuery(`/results/${seq}/zoom`, { figure: "scaled", low, high });
      return (await ask(path, { signal }))[0];
    }));
  const view = new Viewport(figure, opening, load, () => {
    const [data, layout] = comparison(opening, view, figure.querySelector(":checked").value);
    return Plotly.react(view.area, data, layout, CONFIG);
  });
  figure.addEventListener("change", () => view.draw());
  fillLegend(figure.querySelector(".legend"), opening.spectra);
  view.start();
}

for (const figure of document.querySelectorAll("figure.compared")) start(figure);
