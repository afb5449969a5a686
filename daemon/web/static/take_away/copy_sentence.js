// Puts the sentence for an experimental section on the clipboard.

async function copy(sentence) {
  getSelection().selectAllChildren(sentence);
  try {
    await navigator.clipboard.writeText(sentence.textContent);
    return true;
  } catch {
    // A page that comes from another machine over plain HTTP has no navigator.clipboard.
    return document.execCommand("copy");
  }
}

document.querySelector("[data-copy-sentence]")?.addEventListener("click", async () => {
  const isCopied = await copy(document.querySelector("[data-sentence]"));
  document.querySelector("[data-copy-status]").textContent = isCopied
    ? "Copied."
    : "It is selected; copy it with the keyboard.";
});
