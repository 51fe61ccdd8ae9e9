// Calipers on the ECG paper. They are kept in seconds, so they stay put when the paper is redrawn.

const SVG = "http://www.w3.org/2000/svg";
const HINT = "Drag across the strip to measure";
// A press this near a leg, in the paper's millimetres, takes hold of it.
const GRIP_MM = 2.5;
// A shorter drag is a click, which drops the calipers.
const SHORTEST_MM = 0.5;
// Under this an interval is no heart rate, and is not marched out along the strip.
const SHORTEST_BEAT_S = 0.2;

export class Calipers {
  #paper;
  #output;
  #layer;
  #scale;
  #legs = null; // { fromS, toS, mv }; `mv` is the height of the drag that made them.
  #drag = null;

  attach(paper, output) {
    this.#paper = paper;
    this.#output = output;
    this.#scale = Object.fromEntries(Object.entries(paper.dataset).map(([k, v]) => [k, Number(v)]));
    this.#layer = paper.appendChild(document.createElementNS(SVG, "g"));
    this.#layer.classList.add("calipers");
    paper.addEventListener("pointerdown", (event) => this.#press(event));
    paper.addEventListener("pointermove", (event) => this.#move(event));
    paper.addEventListener("pointerup", () => this.#release());
    paper.addEventListener("pointercancel", () => this.#cancel());
    this.#draw();
  }

  /** Moves them on by their own width, as one walks a pair of dividers. */
  walk(steps) {
    if (!this.#legs) return;
    const { fromS, toS } = this.#legs;
    const byS = steps * Math.abs(toS - fromS);
    const moved = [fromS + byS, toS + byS];
    if (Math.min(...moved) < 0 || Math.max(...moved) > this.#endS) return;
    this.#legs = { fromS: moved[0], toS: moved[1], mv: 0 };
    this.#draw();
  }

  drop() {
    this.#legs = null;
    this.#draw();
  }

  get #endS() {
    return this.#scale.rows * this.#scale.rowS;
  }

  #place(event) {
    const { rows, rowMm, rowS, leadInMm, mmPerS } = this.#scale;
    const inverse = this.#paper.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(inverse);
    const row = Math.min(Math.max(Math.floor(y / rowMm), 0), rows - 1);
    const alongS = Math.min(Math.max((x - leadInMm) / mmPerS, 0), rowS);
    return { timeS: row * rowS + alongS, yMm: y - row * rowMm };
  }

  #press(event) {
    if (event.button !== 0) return;
    const at = this.#place(event);
    const before = this.#legs;
    const isNear = (timeS) => Math.abs(timeS - at.timeS) * this.#scale.mmPerS < GRIP_MM;
    const held = before && ["toS", "fromS"].find((leg) => isNear(before[leg]));
    this.#drag = { at, before, held };
    if (!held) this.#legs = { fromS: at.timeS, toS: at.timeS, mv: 0 };
    this.#paper.setPointerCapture(event.pointerId);
  }

  #move(event) {
    if (!this.#drag) return;
    const { at, held } = this.#drag;
    const now = this.#place(event);
    const mv = held ? 0 : Math.abs(now.yMm - at.yMm) / this.#scale.mmPerMv;
    this.#legs = { ...this.#legs, [held || "toS"]: now.timeS, mv };
    this.#draw();
  }

  #release() {
    if (this.#drag && this.#legs) {
      const { fromS, toS, mv } = this.#legs;
      const lengthMm = Math.hypot((toS - fromS) * this.#scale.mmPerS, mv * this.#scale.mmPerMv);
      if (lengthMm < SHORTEST_MM) this.drop();
    }
    this.#drag = null;
  }

  /** The browser has taken the finger for scrolling. */
  #cancel() {
    if (this.#drag) this.#legs = this.#drag.before;
    this.#drag = null;
    this.#draw();
  }

  #draw() {
    this.#output.classList.toggle("measuring", Boolean(this.#legs));
    this.#layer.replaceChildren();
    this.#output.value = HINT;
    if (!this.#legs) return;
    const { fromS, toS, mv } = this.#legs;
    const [startS, endS] = [Math.min(fromS, toS), Math.max(fromS, toS)];
    const widthS = endS - startS;
    const words = [`${Math.round(1000 * widthS)} ms`];
    if (widthS >= SHORTEST_BEAT_S) {
      words.push(`${Math.round(60 / widthS)} bpm`);
      const marches = [];
      for (let s = startS % widthS; s < this.#endS; s += widthS) marches.push(this.#leg(s));
      this.#add("march", marches);
    }
    if (mv * this.#scale.mmPerMv >= SHORTEST_MM) words.push(`${mv.toFixed(2)} mV`);
    this.#add("span", this.#spans(startS, endS));
    this.#add("legs", [this.#leg(startS), this.#leg(endS)]);
    this.#output.value = words.join(" · ");
  }

  #leg(timeS) {
    const { rows, rowMm, rowS, leadInMm, mmPerS } = this.#scale;
    const row = Math.min(Math.floor(timeS / rowS), rows - 1);
    return `M${leadInMm + (timeS - row * rowS) * mmPerS},${row * rowMm + 1}v${rowMm - 2}`;
  }

  /** A rectangle in each row that the interval touches. */
  #spans(startS, endS) {
    const { rowS, rowMm, mmPerS } = this.#scale;
    const spans = [];
    for (let row = Math.floor(startS / rowS); row * rowS < endS; row++) {
      const [leftS, rightS] = [Math.max(startS, row * rowS), Math.min(endS, (row + 1) * rowS)];
      spans.push(`${this.#leg(leftS)}h${(rightS - leftS) * mmPerS}v${2 - rowMm}z`);
    }
    return spans;
  }

  #add(kind, parts) {
    const path = this.#layer.appendChild(document.createElementNS(SVG, "path"));
    path.classList.add(kind);
    path.setAttribute("d", parts.join(""));
  }
}
