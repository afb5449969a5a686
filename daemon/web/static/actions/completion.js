// Completes the names in inputs with `data-names` from the daemon's library.

import { ask } from "../requests.js";

const KINDS = {
  unit: ["unit"],
  cation: ["cation"],
  ends: ["end", "pair", "agent"],
  second: ["end"], // after the slash
};
const MOST = 40;
let library;

async function offer(input, list) {
  library ??= ask("/api/library");
  const { entries } = await library.catch(() => {
    library = undefined;
    return { entries: [] };
  });
  // Only the name that is being typed is completed; each offer repeats what stands before it.
  const [, before, typed] = input.value.match(/^(.*[;/]\s*)?(.*)$/);
  const kinds = KINDS[/\/\s*$/.test(before) ? "second" : input.dataset.names];
  const word = typed.trim().toLowerCase();
  const rank = (name) => name.toLowerCase().startsWith(word) ? 0 : 1;
  const offers = entries.filter(({ kind }) => kinds.includes(kind)).flatMap((entry) => {
    const names = [entry.name, ...entry.synonyms];
    const [name] = names.filter((each) => each.toLowerCase().includes(word));
    const label = [...names.filter((each) => each !== name).slice(-2), entry.formula];
    return name ? [{ name, label: label.filter(Boolean).join(", ") }] : [];
  });
  offers.sort((a, b) => rank(a.name) - rank(b.name));
  list.replaceChildren(
    ...offers.slice(0, MOST).map(({ name, label }) => new Option(label, (before ?? "") + name)),
  );
}

export function completeNames(root) {
  for (const [number, input] of root.querySelectorAll("[data-names]").entries()) {
    const list = root.appendChild(document.createElement("datalist"));
    list.id = `names-${number}`;
    input.setAttribute("list", list.id);
    for (const type of ["focus", "input"]) input.addEventListener(type, () => offer(input, list));
  }
}
