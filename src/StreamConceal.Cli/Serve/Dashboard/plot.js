// A strip chart along the samples' own times. Seconds without a sample or a value are gaps, not zeros.
const longestStep = 2500;

const roundUp = value => [1, 2, 5, 10].map(step => step * 10 ** Math.floor(Math.log10(value))).find(nice => nice >= value);

export class Plot {
  #canvas;
  #readout;
  #axis;
  #series;
  #samples = [];
  #span = 60_000;
  #pointer = null;

  // series: { format(value), floor: the least top of the axis, value(sample), peak(sample)? }
  constructor(figure, series) {
    this.#canvas = figure.querySelector("canvas");
    this.#readout = figure.querySelector("figcaption span");
    this.#axis = figure.querySelector(".axis");
    this.#series = series;
    this.#canvas.addEventListener("pointermove", event => this.#point(event.offsetX));
    this.#canvas.addEventListener("pointerleave", () => this.#point(null));
  }

  show(samples, seconds) {
    this.#span = 1000 * seconds;
    this.#samples = samples.filter(sample => sample.time >= samples.at(-1).time - this.#span);
    this.#draw();
  }

  #point(x) {
    this.#pointer = x;
    this.#draw();
  }

  #draw() {
    const { format, floor, value, peak = value } = this.#series;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.#canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);

    const highest = Math.max(0, ...this.#samples.map(peak));
    const top = roundUp(Math.max(floor, highest));
    const x = sample => (width - 2) * (1 - (this.#samples.at(-1).time - sample.time) / this.#span);
    const y = level => 1 + (height - 2) * (1 - level / top);
    this.#axis.textContent = format(top).replace(".0", "");

    pen.fillStyle = pen.strokeStyle = getComputedStyle(this.#canvas).color;
    pen.lineWidth = 1.5;
    pen.lineJoin = pen.lineCap = "round";
    pen.globalAlpha = 0.22;
    for (const run of this.#runs(peak)) {
      pen.beginPath();
      pen.moveTo(x(run[0]), y(0));
      run.forEach(sample => pen.lineTo(x(sample), y(peak(sample))));
      pen.lineTo(x(run.at(-1)), y(0));
      pen.fill();
    }

    pen.globalAlpha = 1;
    for (const run of this.#runs(value)) {
      pen.beginPath();
      pen.moveTo(x(run[0]) - 0.1, y(value(run[0])));
      run.forEach(sample => pen.lineTo(x(sample), y(value(sample))));
      pen.stroke();
    }

    const reach = Math.max(2, width * 500 / this.#span);
    const sample = this.#pointer === null ? null : this.#samples.find(each => Math.abs(x(each) - this.#pointer) <= reach);
    if (sample) {
      pen.fillRect(x(sample) - 0.5, 0, 1, height);
      const levels = value(sample) === null ? ["nothing"] : [...new Set([value(sample), peak(sample)].map(format))];
      this.#readout.textContent = `${new Date(sample.time).toLocaleTimeString()} · ${levels.join(" / ")}`;
    } else {
      this.#readout.textContent = highest ? `worst ${format(highest)}` : "";
    }
  }

  // The unbroken stretches of a series.
  #runs(pick) {
    const runs = [];
    let previous = null;
    for (const sample of this.#samples) {
      if (pick(sample) !== null) {
        previous && sample.time - previous.time < longestStep ? runs.at(-1).push(sample) : runs.push([sample]);
      }

      previous = pick(sample) === null ? null : sample;
    }

    return runs;
  }
}
