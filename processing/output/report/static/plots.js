// Draws the figures that the server wrote as JSON, and fetches finer traces on zoom.
"use strict";
(() => {
  const CONFIG = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    doubleClick: "autosize",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
  };
  // For each key: how far the view moves, in its own widths, and how much wider it gets.
  const KEYS = {
    "+": [0, 0.5],
    "=": [0, 0.5],
    "-": [0, 2],
    ArrowLeft: [-0.25, 1],
    ArrowRight: [0.25, 1],
  };
  const DWARFED = 2; // times the tallest fitted peak

  function draw(figure) {
    const area = figure.querySelector(".plot-area");
    const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
    figure.dataset.state = "drawing";
    return Plotly.newPlot(area, data, layout, CONFIG).then(() => {
      makeScalable(area);
      area.on("plotly_afterplot", () => makeScalable(area));
      area.addEventListener("keydown", (event) => steer(area, event));
      if (figure.dataset.zoomUrl) area.on("plotly_relayout", refiner(figure, area));
      if (layout.yaxis2) {
        area.on("plotly_relayout", (change) => movesX(change) && fitHeights(area));
        area.on("plotly_restyle", () => fitHeights(area));
      }
      return layout.yaxis2 && fitHeights(area, true);
    }).then(() => {
      figure.dataset.state = "drawn";
    });
  }

  const movesX = (change) => Object.keys(change).some((key) => key.startsWith("xaxis."));

  // The lowest and the highest y of a trace between two x, and 0.
  function extent({ x, y }, low, high) {
    let [least, most] = [0, 0];
    for (let index = 0; index < x.length; index++) {
      if (x[index] < low || x[index] > high) continue;
      least = Math.min(least, y[index]);
      most = Math.max(most, y[index]);
    }
    return [least, most];
  }

  // For measured, fitted and difference. Both panels get one scale, so that a small misfit looks
  // small, unless the difference needs more room. At first, peaks that dwarf the fit are cut off.
  function fitHeights(area, isFirst = false) {
    const [low, high] = [...area.layout.xaxis.range].sort((a, b) => a - b);
    const [measured, fitted, difference] = area.data.slice(0, 3).map((each) =>
      extent(each, low, high)
    );
    const isDwarfed = isFirst && measured[1] > DWARFED * fitted[1];
    const top = 1.08 * (isDwarfed ? 1.2 * fitted[1] : Math.max(measured[1], fitted[1])) || 1;
    const bottom = Math.max(Math.min(measured[0], -0.02 * top), isDwarfed ? -0.2 * top : -Infinity);
    const height = ({ domain }) => domain[1] - domain[0];
    const span = ((top - bottom) * height(area.layout.yaxis2)) / height(area.layout.yaxis);
    const reach = isDwarfed ? span / 2 : Infinity;
    const [under, over] = [
      Math.max(1.05 * difference[0], -reach),
      Math.min(1.05 * difference[1], reach),
    ];
    const spare = Math.max(span - (over - under), 0) / 2;
    return Plotly.relayout(area, {
      "yaxis.range": [bottom, top],
      "yaxis2.range": [under - spare, over + spare],
    });
  }

  // Paper is narrower than the screen, and a browser does not wait for a redraw before it prints.
  function makeScalable(area) {
    for (const svg of area.querySelectorAll("svg.main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  }

  function steer(area, event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "0") {
      Plotly.relayout(area, { "xaxis.autorange": true, "yaxis.autorange": true });
    } else if (event.key in KEYS) {
      const [shift, factor] = KEYS[event.key];
      const [low, high] = area.layout.xaxis.range;
      const centre = (low + high) / 2 + shift * (high - low);
      const half = (factor * (high - low)) / 2;
      Plotly.relayout(area, { "xaxis.range": [centre - half, centre + half] });
    } else {
      return;
    }
    event.preventDefault();
  }

  function refiner(figure, area) {
    const overview = area.data.map(({ x, y }) => ({ x, y }));
    const status = figure.querySelector(".plot-status");
    const show = (traces) =>
      Plotly.restyle(
        area,
        { x: traces.map((each) => each.x), y: traces.map((each) => each.y) },
        traces.map((_, index) => index),
      );
    let latest = 0;
    return async (change) => {
      if (!movesX(change)) return;
      const turn = ++latest;
      status.textContent = "";
      if (change["xaxis.autorange"]) return void show(overview);
      const [low, high] = [...area.layout.xaxis.range].sort((a, b) => a - b);
      const url = new URL(figure.dataset.zoomUrl, location.origin); // without any password
      url.searchParams.set("figure", figure.dataset.figure);
      url.searchParams.set("low", Math.max(low, 0));
      url.searchParams.set("high", high);
      try {
        const reply = await fetch(url);
        if (!reply.ok) throw new Error(`status ${reply.status}`);
        const traces = await reply.json();
        if (turn === latest && traces.length) await show(traces);
      } catch (error) {
        if (turn !== latest) return;
        await show(overview);
        status.textContent = `Only the overview is shown: no detail came (${error.message}).`;
      }
    };
  }

  // Figures that have left the page would otherwise stay in memory through their resize handlers.
  const shown = new Set();
  window.drawPlots = (root = document) => {
    for (const figure of shown) {
      if (!figure.isConnected) {
        Plotly.purge(figure.querySelector(".plot-area"));
        shown.delete(figure);
      }
    }
    // Those in a closed fold wait until it is opened.
    const fresh = [...root.querySelectorAll("figure.plot:not([data-state])")]
      .filter((figure) => !figure.closest("details:not([open])"));
    fresh.forEach((figure) => shown.add(figure));
    return Promise.all(fresh.map(draw));
  };

  document.addEventListener("toggle", (event) => window.drawPlots(event.target), true);
  window.addEventListener("beforeprint", () => {
    for (const fold of document.querySelectorAll("details.printed")) fold.open = true;
  });

  if (document.readyState === "loading") {
    document.addEventListener("DOMContentLoaded", () => window.drawPlots(document));
  } else {
    window.drawPlots(document);
  }
})();
