// The panel beside the spectrum: help for the tool in hand, or what the daemon says of a peak.
import { latestOnly, request, withQuery } from "../requests.js";

export class Inspector {
  constructor(panel, address) {
    Object.assign(this, { panel, address, card: panel.querySelector(".peak-card") });
    this.run = latestOnly((error) => this.say(`No answer came: ${error.message}.`));
    this.card.addEventListener("change", (event) => this.showReading(Number(event.target.value)));
  }

  help(tool) {
    this.run(() => this.say(""));
    this.showHelp(tool);
  }

  showHelp(tool) {
    for (const each of this.panel.querySelectorAll("[data-help]")) {
      each.hidden = each.dataset.help !== tool;
    }
  }

  say(text) {
    this.card.textContent = text;
    this.card.removeAttribute("aria-busy");
  }

  // `topic` is "peak" or "distance".
  about(topic, parameters) {
    this.card.setAttribute("aria-busy", "true");
    return this.run(async (signal) => {
      const reply = await request(withQuery(`${this.address}/${topic}`, parameters), { signal });
      this.card.innerHTML = await reply.text();
      this.card.removeAttribute("aria-busy");
      this.showHelp(null);
      await window.drawPlots(this.card);
    });
  }

  // The inset's first trace is the measured one, and each reading has one after it.
  showReading(number) {
    const area = this.card.querySelector(".plot-area");
    Plotly.restyle(area, { visible: area.data.map((_, index) => [0, number + 1].includes(index)) });
  }
}
