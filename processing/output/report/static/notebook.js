// Turns the pictures of tofwatch's figures in a notebook into the figures of its pages.
// Each gets a frame of its own, so that neither styles nor keys are shared with the notebook.
"use strict";
window.startTofwatchFigures = async (packedPage, marker) => {
  const bytes = Uint8Array.from(atob(packedPage), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const page = await new Response(unpacked).text();
  if (customElements.get("tofwatch-figure")) return;

  // The picture stays in sight until the frame has drawn, and for good if it never does.
  function open(host) {
    const frame = document.createElement("iframe");
    frame.title = host.querySelector("img").alt;
    frame.style.cssText = "position: absolute; visibility: hidden; width: 100%; border: 0";
    frame.addEventListener("load", () => {
      const main = frame.contentDocument?.querySelector("main");
      if (!main) return;
      main.style.padding = "0.3rem 0.5rem";
      const reveal = () => {
        if (!main.querySelector('[data-state="drawn"]')) return;
        frame.style.height = `${Math.ceil(main.getBoundingClientRect().height)}px`;
        Object.assign(frame.style, { position: "static", visibility: "visible", display: "block" });
        host.querySelector("img").style.display = "none";
      };
      new MutationObserver(reveal).observe(main, {
        subtree: true,
        attributeFilter: ["data-state"],
      });
      new ResizeObserver(reveal).observe(main);
      reveal();
    });
    frame.srcdoc = page.replace(marker, () => host.dataset.html);
    host.prepend(frame);
  }

  // A frame takes a second to start, so only those that come into view are opened.
  const inView = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting && !target.querySelector("iframe")) open(target);
    }
  });
  customElements.define(
    "tofwatch-figure",
    class extends HTMLElement {
      connectedCallback() {
        inView.observe(this);
      }
      disconnectedCallback() {
        inView.unobserve(this);
      }
    },
  );
};
