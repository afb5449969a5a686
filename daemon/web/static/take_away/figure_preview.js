// Shows the figure that the form would save. Once it is shown, it follows each change of the form.

import { latestOnly, request, withQuery } from "../requests.js";

const ENLARGED = 1.6; // type of 6 pt is hard to read on a screen

function follow(form) {
  const image = form.querySelector("img");
  const status = form.querySelector("[data-figure-status]");
  const run = latestOnly((error) => {
    image.hidden = true;
    status.textContent = `No figure: ${error.message}`;
  });

  const show = () =>
    run(async (signal) => {
      status.textContent = "Drawing…";
      const reply = await request(withQuery("/figure.svg", new FormData(form)), { signal });
      const address = URL.createObjectURL(await reply.blob());
      URL.revokeObjectURL(image.src);
      image.src = address;
      await image.decode();
      image.width = ENLARGED * image.naturalWidth;
      image.hidden = false;
      status.textContent = "";
    });

  form.querySelector("[data-figure-preview]").addEventListener("click", () => {
    form.addEventListener("change", show); // a listener is added only once
    show();
  });
}

document.querySelectorAll("[data-figure-form]").forEach(follow);
