// One stream's card. Whatever comes from the service is set as text, never as markup.
import { get, sleep, streamUrl } from "./api.js";
import { Player } from "./player.js";
import { Plot } from "./plot.js";

const longestSpan = 900;
const looks = {
  good: ["Good", "good"],
  lossy: ["Lossy", "warn"],
  failing: ["Failing", "bad"],
  no_picture: ["No picture", "bad"],
  starting: ["Starting", "quiet"],
  finished: ["Finished", "quiet"],
};

const percent = value => `${value.toFixed(value < 10 ? 1 : 0)}%`;
const milliseconds = value => (value >= 1000 ? `${(value / 1000).toFixed(1)} s` : `${value.toFixed(value < 10 ? 1 : 0)} ms`);
const share = (part, whole) => (whole ? Math.min(100, 100 * part / whole) : null);
const sentence = text => text && text[0].toUpperCase() + text.slice(1);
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
  #observer = new IntersectionObserver(entries => { this.#onScreen = entries.at(-1).isIntersecting; });
  #stream;
  #view;
  #plots;
  #player;

  constructor(stream, view, onToggle) {
    const { name } = this.#stream = stream;
    const video = this.#find("video");
    this.#view = view;
    this.#find("h2").textContent = name;
    this.#find(".snapshot").href = streamUrl(name, "snapshot.jpg");
    this.#find(".live").href = streamUrl(name, "live.ts");
    this.#find(".picture").addEventListener("click", onToggle);
    this.#find(".sound").addEventListener("click", () => { video.muted = !video.muted; });
    video.muted = true;
    ["loadeddata", "emptied", "volumechange"].forEach(type => video.addEventListener(type, () => this.#renderVideo()));
    this.#player = new Player(video, streamUrl(name, "live.mp4"));
    const ofFrames = pick => sample => (sample.frames ? pick(sample) : null);
    this.#plots = [
      new Plot(this.#find(".loss"), {
        format: percent,
        floor: 1,
        value: sample => share(sample.packetsLost, sample.packetsSent),
        peak: sample => share(sample.packetsLost + sample.packetsRecovered, sample.packetsSent),
      }),
      new Plot(this.#find(".taint"), { format: percent, floor: 100, value: ofFrames(sample => 100 * sample.taintedShare) }),
      new Plot(this.#find(".delay"), {
        format: milliseconds,
        floor: 5,
        value: ofFrames(sample => sample.meanDelayMs),
        peak: ofFrames(sample => sample.peakDelayMs),
      }),
    ];
    this.#observer.observe(this.element);
    this.#showSnapshots(name);
  }

  get lastSample() { return this.#samples.at(-1)?.time ?? 0; }

  get needsAttention() { return this.element.dataset.tone === "bad"; }

  get #isEnlarged() { return this.#isAlone || this.#view.enlarged?.toLowerCase() === this.#stream.name.toLowerCase(); }

  get #showsVideo() { return this.#player.isPlaying && !this.#view.marks; }

  // A stream whose settings have changed gets a new card, without the old picture and plots.
  isFor(stream) { return stream.configuredAt === this.#stream.configuredAt; }

  update(stream, { isAlone }) {
    this.#isAlone = isAlone;
    this.#stream = stream;
    this.#samples = [...this.#samples, ...stream.history.filter(sample => sample.time > this.lastSample)].slice(-longestSpan);
    this.render();
  }

  remove() {
    this.#removed = true;
    this.#player.isWanted = false;
    this.#observer.disconnect();
    this.element.remove();
  }

  render() {
    const stream = this.#stream;
    this.element.hidden = !stream.name.toLowerCase().includes(this.#view.filter.toLowerCase());
    this.element.classList.toggle("enlarged", this.#isEnlarged);
    this.#find(".picture").ariaExpanded = this.#isEnlarged;
    this.#find(".format").textContent = stream.width ? `${stream.width}×${stream.height}` : "";
    this.#find(".input").textContent = this.#find(".input").title = stream.input;

    // Video makes the service encode, so only a card that is watched or heard asks for it.
    const isAttended = !(document.hidden || this.element.hidden) || !this.#find("video").muted;
    this.#player.isWanted = !this.#removed && !this.#view.isSignedOut && this.#isEnlarged && isAttended && stream.state === "running";
    this.#renderVideo();
    this.#renderState();
    this.#renderFigures();
    this.#renderTotals();
    this.#plots.forEach(plot => plot.show(this.#samples, this.#view.span));
  }

  #find(selector) { return this.element.querySelector(selector); }

  #renderVideo() {
    const { muted } = this.#find("video");
    this.element.classList.toggle("playing", this.#showsVideo);
    Object.assign(this.#find(".sound"), {
      hidden: !(this.#player.isPlaying && this.#player.hasAudio),
      textContent: muted ? "Turn sound on" : "Turn sound off",
    });
  }

  #renderState() {
    const { state, health, healthReason, outputs, preset, configuredPreset } = this.#stream;
    [this.#find(".state").textContent, this.element.dataset.tone] = looks[state] ?? looks[health];
    this.#find(".caption").textContent = health === "no_picture" ? sentence(healthReason) : "";
    const problems = new Set([
      health === "failing" && healthReason,
      ...outputs.map(output => output.error),
      preset !== configuredPreset && `Overloaded: concealing with the ${preset} preset, to keep up.`,
      !["none", "aligning", "aligned"].includes(this.#stream.substream) && `The substream is ${this.#stream.substream}, and not used.`,
      this.#player.problem,
    ]);
    fill(this.#find(".problems"), [...problems].filter(Boolean).map(text => ["li", sentence(text)]));
  }

  #renderFigures() {
    const recent = this.#samples.filter(sample => sample.time > this.lastSample - 4500);
    const sum = key => recent.reduce((total, sample) => total + sample[key], 0);
    const ofPackets = key => percent(share(sum(key), sum("packetsSent")) ?? 0);
    const [frames, seconds] = [sum("frames"), sum("durationMs") / 1000];
    const figures = {
      loss: sum("packetsSent") && ofPackets("packetsLost"),
      late: sum("packetsSent") && ofPackets("packetsUsedLate"),
      recovered: sum("packetsSent") && ofPackets("packetsRecovered"),
      bitrate: sum("bytesReceived") && (sum("bytesReceived") * 8e-6 / seconds).toFixed(2),
      concealed: frames && percent(share(sum("macroblocksConcealed"), sum("macroblocks")) ?? 0),
      tainted: frames && percent(100 * this.#stream.taintedShare),
      delay: frames && milliseconds(recent.reduce((total, sample) => total + sample.meanDelayMs * sample.frames, 0) / frames),

      // The frames of an outage are all made when it ends, so only those that arrived give the rate.
      rate: frames && ((frames - sum("framesLost")) / seconds).toFixed(0),
    };
    for (const [name, text] of Object.entries(figures)) {
      this.#find(`[data-figure=${name}]`).textContent = text || "–";
    }
  }

  #renderTotals() {
    const { totals, outputs, method, preset, restarts, crashes, readers, substream } = this.#stream;
    const rows = [
      ["Packets received", totals.packetsReceived],
      ["Packets lost", totals.packetsLost],
      ["… that came late", totals.packetsLate],
      ["… and were used late", totals.packetsUsedLate],
      ["Packets recovered in time", totals.packetsRecovered],
      ["… by retransmission", totals.packetsRecoveredByRetransmission || null],
      ["… by FEC", totals.packetsRecoveredByFec || null],
      ["… by the second path", totals.packetsRecoveredBySecondPath || null],
      ["Packets dropped by the kernel", totals.packetsDroppedByKernel],
      ["Frames", totals.frames],
      ["Frames damaged", totals.framesDamaged],
      ["Frames dropped under overload", totals.framesDropped],
      ["Substream", substream === "none" ? null : substream],
      ["Frames repaired from it", substream === "none" ? null : totals.framesFromSubstream],
      ["Macroblocks concealed", totals.macroblocksConcealed],
      ["Restarts", crashes ? `${restarts}, ${crashes} after a crash or hang` : restarts],
      ["RTSP readers", readers],
      ["Method", method === "adaptive" ? `${method}, ${preset}` : method],
      ...outputs.map(output => [output.error ? "Output, failed" : "Output", output.name]),
    ].filter(([, value]) => value !== null);
    fill(this.#find(".totals"), rows.flatMap(([label, value]) => [["dt", label], ["dd", value.toLocaleString()]]));
  }

  // One request at a time and only while in sight, so that a slow link or a busy service sets the pace.
  async #showSnapshots(name) {
    const canvas = this.#find(".picture canvas");
    for (let shown = null; !this.#removed; await sleep(this.#isEnlarged ? 60 : 250)) {
      if (!this.#onScreen || document.hidden || !this.#stream.width || this.#showsVideo || this.#view.isSignedOut) {
        continue;
      }

      const width = Math.max(160, Math.round(canvas.clientWidth * devicePixelRatio));
      const url = streamUrl(name, `snapshot.jpg?width=${width}&marks=${this.#view.marks}`);
      const { state, totals } = this.#stream;
      const wanted = `${url} ${totals.frames}`;
      if (state !== "running" && wanted === shown) {
        continue;
      }

      try {
        const picture = await createImageBitmap(await (await get(url)).blob());
        Object.assign(canvas, { width: picture.width, height: picture.height }).getContext("2d").drawImage(picture, 0, 0);
        picture.close();
        shown = wanted;
      } catch {
        // The last picture stays; the state and the notice say what is wrong.
        await sleep(1000);
      }
    }
  }
}
