// Shows the figure that the form would save. Once it is shown, it follows each change of the form.

const ENLARGED = 1.6; // type of 6 pt is hard to read on a screen

function follow(form) {
  const image = form.querySelector("img");
  const status = form.querySelector("[data-figure-status]");
  let latest = null;

  async function show() {
    latest?.abort();
    const own = latest = new AbortController();
    status.textContent = "Drawing…";
    try {
      const query = new URLSearchParams(new FormData(form));
      const reply = await fetch(`/figure.svg?${query}`, { signal: own.signal });
      if (!reply.ok) throw new Error((await reply.json()).error);
      const address = URL.createObjectURL(await reply.blob());
      URL.revokeObjectURL(image.src);
      image.src = address;
      await image.decode();
      image.width = ENLARGED * image.naturalWidth;
      image.hidden = false;
      status.textContent = "";
    } catch (error) {
      if (own.signal.aborted) return;
      image.hidden = true;
      status.textContent = `No figure: ${error.message}`;
    }
  }

  form.querySelector("[data-figure-preview]").addEventListener("click", show);
  form.addEventListener("change", () => latest && show());
}

document.querySelectorAll("[data-figure-form]").forEach(follow);
