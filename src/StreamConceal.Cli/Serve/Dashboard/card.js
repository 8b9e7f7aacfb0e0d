// One stream's card. Whatever comes from the service is set as text, never as markup.
import { get, sleep, streamUrl } from "./api.js";
import { Plot } from "./plot.js";

const longestSpan = 900;
const states = {
  starting: ["Starting", "quiet", "Starting…"],
  waiting: ["No signal", "warn", "Waiting for the sender"],
  running: ["Running", "good", ""],
  restarting: ["Restarting", "bad", "Failed; trying again"],
  finished: ["Finished", "quiet", "The input has ended"],
};

const percent = value => `${value.toFixed(value < 10 ? 1 : 0)}%`;
const milliseconds = value => `${value.toFixed(value < 10 ? 1 : 0)} ms`;
const share = (part, whole) => (whole ? 100 * part / whole : null);
const lossOf = sample => share(sample.packetsLost, sample.packetsLost + sample.packetsReceived);
const textElement = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });

// Leaves unchanged text alone, so that it can be selected and copied.
function fill(parent, items) {
  items.forEach(([tag, text], index) => {
    const child = parent.children[index] ?? parent.appendChild(textElement(tag, text));
    if (child.textContent !== text) {
      child.textContent = text;
    }
  });
  [...parent.children].slice(items.length).forEach(child => child.remove());
}

export class Card {
  element = document.getElementById("card").content.firstElementChild.cloneNode(true);
  #samples = [];
  #onScreen = false;
  #removed = false;
  #isAlone = false;
  #stream;
  #view;
  #plots;

  constructor(name, view, onToggle) {
    this.#view = view;
    this.#find("h2").textContent = this.#find("h2").title = name;
    this.#find(".snapshot").href = streamUrl(name, "snapshot.jpg");
    this.#find(".live").href = streamUrl(name, "live.ts");
    this.#find(".picture").addEventListener("click", onToggle);
    this.#plots = [
      new Plot(this.#find(".loss"), { unit: "%", format: percent, floor: 1, value: lossOf }),
      new Plot(this.#find(".delay"), {
        unit: " ms",
        format: milliseconds,
        floor: 5,
        value: sample => (sample.frames ? sample.meanDelayMs : null),
        peak: sample => (sample.frames ? sample.peakDelayMs : null),
      }),
    ];
    new IntersectionObserver(entries => { this.#onScreen = entries.at(-1).isIntersecting; }).observe(this.element);
    this.#showPictures(name);
  }

  get lastSample() { return this.#samples.at(-1)?.time ?? 0; }

  get needsAttention() { return ["warn", "bad"].includes(this.element.dataset.tone); }

  get #isEnlarged() { return this.#isAlone || this.#view.enlarged === this.#stream?.name; }

  update(stream, { isAlone }) {
    this.#isAlone = isAlone;
    this.#stream = stream;
    this.#samples = [...this.#samples, ...stream.history.filter(sample => sample.time > this.lastSample)].slice(-longestSpan);
    this.render();
  }

  remove() {
    this.#removed = true;
    this.element.remove();
  }

  render() {
    const stream = this.#stream;
    this.element.hidden = !stream.name.toLowerCase().includes(this.#view.filter.toLowerCase());
    this.element.classList.toggle("enlarged", this.#isEnlarged);
    this.#find(".picture").ariaExpanded = this.#isEnlarged;
    this.#find(".format").textContent = stream.width ? `${stream.width}×${stream.height}` : "";
    this.#find(".input").textContent = this.#find(".input").title = stream.input;
    this.#renderState();
    this.#renderFigures();
    this.#renderTotals();
    this.#plots.forEach(plot => plot.show(this.#samples, this.#view.span));
  }

  #find(selector) { return this.element.querySelector(selector); }

  #renderState() {
    const stream = this.#stream;
    const failures = stream.outputs.filter(output => output.error).map(output => output.error);
    const overloaded = stream.preset !== stream.configuredPreset;
    let [label, tone, caption] = states[stream.state];
    if (stream.state === "running" && (failures.length || overloaded)) {
      [label, tone] = failures.length ? ["Output failed", "bad"] : ["Overloaded", "warn"];
    }

    this.element.dataset.tone = tone;
    this.#find(".state").textContent = label;
    this.#find(".caption").textContent = caption;
    const problems = [stream.error, ...failures, overloaded && `Concealing with the ${stream.preset} preset, to keep up.`];
    fill(this.#find(".problems"), problems.filter(Boolean).map(text => ["li", text]));
  }

  #renderFigures() {
    const recent = this.#samples.slice(-5);
    const sum = pick => recent.reduce((total, sample) => total + pick(sample), 0);
    const frames = sum(sample => sample.frames);
    const lost = sum(sample => sample.packetsLost);
    const figures = {
      loss: percent(share(lost, lost + sum(sample => sample.packetsReceived)) ?? 0),
      concealed: percent(share(sum(sample => sample.macroblocksConcealed), sum(sample => sample.macroblocks)) ?? 0),
      delay: milliseconds(sum(sample => sample.meanDelayMs * sample.frames) / frames),
      rate: (frames / recent.length).toFixed(0),
      bitrate: (sum(sample => sample.bytesReceived) * 8e-6 / recent.length).toFixed(2),
    };
    for (const [name, text] of Object.entries(figures)) {
      this.#find(`[data-figure=${name}]`).textContent = frames ? text : "–";
    }
  }

  #renderTotals() {
    const { totals, outputs, method, preset, restarts } = this.#stream;
    const rows = [
      ["Packets received", totals.packetsReceived],
      ["Packets lost", totals.packetsLost],
      ["Packets late", totals.packetsLate],
      ["Packets dropped by the kernel", totals.packetsDroppedByKernel],
      ["Frames", totals.frames],
      ["Frames damaged", totals.framesDamaged],
      ["Frames dropped under overload", totals.framesDropped],
      ["Macroblocks concealed", totals.macroblocksConcealed],
      ["Restarts", restarts],
      ["Method", method === "adaptive" ? `${method}, ${preset}` : method],
      ...outputs.map(output => [output.error ? "Output, failed" : "Output", output.name]),
    ];
    fill(this.#find(".totals"), rows.flatMap(([label, value]) => [["dt", label], ["dd", value.toLocaleString()]]));
  }

  // One request at a time and only while in sight, so that a slow link or a busy service sets the pace.
  async #showPictures(name) {
    const canvas = this.#find(".picture canvas");
    for (let shown = null; !this.#removed; await sleep(this.#isEnlarged ? 60 : 250)) {
      if (!this.#onScreen || document.hidden || !this.#stream.width) {
        continue;
      }

      const width = Math.max(160, Math.round(canvas.clientWidth * devicePixelRatio));
      const url = streamUrl(name, `snapshot.jpg?width=${width}&marks=${this.#view.marks}`);
      if (this.#stream.state !== "running" && url === shown) {
        continue;
      }

      try {
        const picture = await createImageBitmap(await (await get(url)).blob());
        Object.assign(canvas, { width: picture.width, height: picture.height }).getContext("2d").drawImage(picture, 0, 0);
        picture.close();
        shown = url;
      } catch {
        // The last picture stays; the state and the notice say what is wrong.
        await sleep(1000);
      }
    }
  }
}
