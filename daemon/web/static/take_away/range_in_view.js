// Gives the figure the m/z range that the page's own plot of spectra shows.

const PLOT = ".main-spectrum .plot-area, .compared .plot-area";
const button = document.querySelector("[data-figure-range]");

if (button && document.querySelector(PLOT)) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const range = document.querySelector(PLOT).layout?.xaxis.range;
    if (!range) return;
    const { low, high } = button.form.elements;
    [low.value, high.value] = range.map((mz) => Math.max(mz, 0).toFixed(1));
    button.form.dispatchEvent(new Event("change"));
  });
}
