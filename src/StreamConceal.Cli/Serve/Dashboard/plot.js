// A strip chart of one sample a second. Seconds without a value are gaps, not zeros.
const axisWidth = 48;

const roundUp = value => [1, 2, 5, 10].map(step => step * 10 ** Math.floor(Math.log10(value))).find(nice => nice >= value);

export class Plot {
  #canvas;
  #readout;
  #series;
  #samples = [];
  #span = 60;
  #pointer = null;

  // series: { unit, format(value), floor: the least top of the axis, value(sample), peak(sample)? }
  constructor(figure, series) {
    this.#canvas = figure.querySelector("canvas");
    this.#readout = figure.querySelector("figcaption span");
    this.#series = series;
    this.#canvas.addEventListener("pointermove", event => this.#point(event.offsetX));
    this.#canvas.addEventListener("pointerleave", () => this.#point(null));
  }

  show(samples, span) {
    this.#samples = samples.slice(-span);
    this.#span = span;
    this.#draw();
  }

  #point(x) {
    this.#pointer = x;
    this.#draw();
  }

  #draw() {
    const { unit, format, floor, value, peak = value } = this.#series;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.#canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);

    const highest = Math.max(0, ...this.#samples.map(peak));
    const top = roundUp(Math.max(floor, highest));
    const step = (width - axisWidth) / (this.#span - 1);
    const x = index => width - axisWidth - step * (this.#samples.length - 1 - index);
    const y = level => 6.5 + (height - 12) * (1 - level / top);

    const style = getComputedStyle(this.#canvas);
    pen.font = `11px ${style.fontFamily}`;
    for (const level of [0, top]) {
      pen.fillStyle = style.getPropertyValue("--line");
      pen.fillRect(0, y(level) - 0.5, width - axisWidth, 1);
      pen.fillStyle = style.getPropertyValue("--quiet");
      pen.fillText(level >= 1000 ? `${level / 1000} s` : level + unit, width - axisWidth + 5, y(level) + 4);
    }

    pen.fillStyle = pen.strokeStyle = style.color;
    pen.lineWidth = 1.5;
    pen.lineJoin = "round";
    pen.globalAlpha = 0.22;
    for (const run of this.#runs(peak)) {
      pen.beginPath();
      [[run[0][0], 0], ...run, [run.at(-1)[0], 0]].forEach(([index, level]) => pen.lineTo(x(index), y(level)));
      pen.fill();
    }

    pen.globalAlpha = 1;
    for (const run of this.#runs(value)) {
      pen.beginPath();
      run.forEach(([index, level]) => pen.lineTo(x(index), y(level)));
      pen.stroke();
    }

    const pointed = this.#pointer === null ? -1 : Math.round((this.#pointer - x(0)) / step);
    const sample = this.#samples[pointed];
    if (sample) {
      pen.fillRect(x(pointed) - 0.5, y(top), 1, y(0) - y(top));
      const levels = value(sample) === null ? ["nothing"] : [...new Set([value(sample), peak(sample)].map(format))];
      this.#readout.textContent = `${new Date(sample.time).toLocaleTimeString()} · ${levels.join(" / ")}`;
    } else {
      this.#readout.textContent = highest ? `worst ${format(highest)}` : "";
    }
  }

  // The unbroken stretches of a series, as [index, level] pairs.
  #runs(pick) {
    const runs = [[]];
    this.#samples.map(pick).forEach((level, index) => (level === null ? runs.push([]) : runs.at(-1).push([index, level])));
    return runs.filter(run => run.length);
  }
}
