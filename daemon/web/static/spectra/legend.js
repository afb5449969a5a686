// A legend in HTML, which wraps on a narrow screen and in which a name can only be text.

const GLYPHS = {
  circle: "●",
  diamond: "◆",
  square: "■",
  "triangle-up": "▲",
  "triangle-down": "▼",
  cross: "✚",
  x: "✖",
  bowtie: "⧓",
};

// Each entry has a `name`, a `colour` and, unless it is a line, plotly's `symbol`.
export function fillLegend(list, entries) {
  list.replaceChildren(...entries.map(({ name, colour, symbol }) => {
    const [item, key] = [document.createElement("li"), document.createElement("span")];
    key.textContent = symbol ? GLYPHS[symbol] ?? GLYPHS.circle : "";
    key.className = symbol ? "key" : "key line";
    key.style.color = colour;
    key.setAttribute("aria-hidden", "true");
    item.append(key, name);
    return item;
  }));
}
