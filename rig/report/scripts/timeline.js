// Links the charts of one timeline: the view, the cursor, the selection and the controls.
// Text from the data is only ever set as textContent or drawn on a canvas.

const KEYS = { n: "next", p: "previous", "+": "in", "=": "in", "-": "out", ArrowLeft: "left", ArrowRight: "right", 0: "all" };
const LANDMARK_REACHES = 12;

class Timeline {
  constructor(root, data, key) {
    Object.assign(this, { root, data, view: { start: 0, stop: data.seconds }, selected: null, landmark: null });
    this.tints = data.panels.filter((panel) => panel.behindLines);
    this.number = root.querySelector("input[type=number]");
    this.cursorOptions = {
      y: false,
      points: { show: false },
      sync: { key, scales: ["x", null] },
      drag: { setScale: false, x: true, y: false, dist: 4 },
      bind: { mousedown: (plot, target, handle) => (event) => this.pans(event) || event.button || handle(event), dblclick: () => () => this.act("all") },
    };
    this.hooks = { setSelect: [(plot) => this.zoomToSelection(plot)], setCursor: [(plot) => this.follow(plot)] };
    root.classList.add("running");
    this.charts = [...root.querySelectorAll(".panel")].map((element, index) => {
      const panel = data.panels[index], place = element.appendChild(document.createElement("div"));
      if (!panel.lines) return new StripChart(this, place, panel);
      return new LineChart(this, place, panel, panel.digital ? 24 : element.closest(".group") ? 84 : 140);
    });
    this.charts.push(new TimeAxis(this, root.querySelector(".time-axis")));
    this.listen();
    new ResizeObserver(() => this.redraw()).observe(root);
  }

  get gutter() { return parseInt(getComputedStyle(this.root).getPropertyValue("--gutter")); }
  get span() { return this.view.stop - this.view.start; }
  pans(event) { return event.shiftKey || Boolean(event.target.closest(".time-axis")); }

  listen() {
    for (const button of this.root.querySelectorAll("[data-action]")) button.addEventListener("click", () => this.act(button.dataset.action));
    this.root.querySelector(".logarithmic input")?.addEventListener("change", (event) => {
      this.logarithmic = event.target.checked;
      this.redraw();
    });
    this.number?.addEventListener("change", () => this.number.value && this.goTo(Math.round(this.number.value) - 1));
    this.root.addEventListener("keydown", (event) => {
      if (!KEYS[event.key] || event.target === this.number || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.act(KEYS[event.key]);
    });
    for (const { plot, element } of this.charts) {
      const timeAt = (event) => plot.posToVal(event.clientX - plot.over.getBoundingClientRect().left, "x");
      element.addEventListener("pointerdown", (down) => this.press(down, element, timeAt(down), plot.over.clientWidth));
      element.addEventListener("wheel", (event) => {
        const sideways = event.shiftKey ? event.deltaX + event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
        if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(Math.max(-0.4, Math.min(0.4, event.deltaY / 100))), timeAt(event));
        else if (sideways) this.show(this.view.start + sideways * this.span / plot.over.clientWidth, this.span);
        else return;
        event.preventDefault();
      }, { passive: false });
    }
  }

  // A press that moves pans, unless uPlot takes it for a zoom. One that does not move selects.
  press(down, element, time, width) {
    const { start } = this.view, over = new AbortController(), until = { signal: over.signal }, pans = this.pans(down);
    addEventListener("pointermove", (event) => pans && this.show(start - (event.clientX - down.clientX) * this.span / width, this.span), until);
    addEventListener("pointercancel", () => over.abort(), until);
    addEventListener("pointerup", (event) => {
      over.abort();
      if (Math.abs(event.clientX - down.clientX) < 4 && !down.button && time >= this.view.start) this.select(time);
    }, until);
  }

  act(action) {
    const { start, stop } = this.view, { starts } = this.data.landmarks;
    const centre = this.selected !== null && this.selected >= start && this.selected <= stop ? this.selected : start + this.span / 2;
    const before = countUpTo(starts, this.selected ?? -1);
    ({
      in: () => this.zoom(0.5, centre),
      out: () => this.zoom(2, centre),
      left: () => this.show(start - this.span / 3, this.span),
      right: () => this.show(start + this.span / 3, this.span),
      all: () => this.show(0, this.data.seconds),
      next: () => starts.length && this.goTo((this.landmark === null ? before : this.landmark + 1) % starts.length),
      previous: () => starts.length && this.goTo(((this.landmark ?? before) - 1 + starts.length) % starts.length),
    })[action]();
  }

  goTo(wanted) {
    const { starts, lengths, reach } = this.data.landmarks, index = Math.max(0, Math.min(wanted, starts.length - 1));
    const time = starts[index] + Math.min(lengths[index], reach) / 2;
    const span = Math.min(this.span, 2 * LANDMARK_REACHES * reach + 2 * lengths[index]);
    this.show(time - span / 2, span);
    this.select(time, index);
  }

  zoom(factor, centre) {
    const span = Math.max(this.span * factor, 8 * this.data.tick);
    this.show(centre - (centre - this.view.start) * span / this.span, span);
  }

  zoomToSelection(plot) {
    const { left, width } = plot.select;
    if (width < 4) return;
    this.show(plot.posToVal(left, "x"), plot.posToVal(left + width, "x") - plot.posToVal(left, "x"));
    requestAnimationFrame(() => this.charts.forEach((chart) => chart.plot.setSelect({ left: 0, width: 0 }, false)));
  }

  show(from, wanted) {
    const span = Math.min(Math.max(wanted, 8 * this.data.tick), this.data.seconds);
    const start = Math.max(0, Math.min(from, this.data.seconds - span));
    this.view = { start, stop: start + span };
    this.redraw();
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      for (const chart of this.charts) chart.update();
      Object.assign(this.root.dataset, this.view);
    });
  }

  select(time, landmark) {
    const { starts, lengths } = this.data.landmarks, last = countUpTo(starts, time) - 1;
    this.selected = time;
    this.landmark = landmark ?? (last >= 0 && time < starts[last] + lengths[last] ? last : null);
    if (this.number) this.number.value = this.landmark === null ? "" : this.landmark + 1;
    this.showPaths(time);
    this.read(time);
    this.redraw();
  }

  showPaths(time) {
    const features = new Map(this.charts.filter((chart) => Number.isInteger(chart.panel?.feature)).map((chart) => [chart.panel.feature, chart]));
    for (const chart of features.values()) chart.tested = [];
    const lines = this.data.leaves.map((leaves) => {
      const step = stepAt(leaves, time), leaf = step !== null && leaves.low[step] === leaves.high[step] ? leaves.low[step] : null;
      const tree = document.getElementById(`tree-${leaves.tree}`);
      const { nodes, words } = markPath(tree, leaf, time, (feature) => features.get(feature).panel.lines[0]);
      for (const { feature, threshold } of nodes) features.get(feature).tested.push(threshold);
      tree.classList.toggle("failing", this.landmark !== null);
      tree.querySelector(".caption").textContent = nodes.length ? `The emulator's path at ${this.timeText(time)} is marked.` : "";
      const line = document.createElement("p");
      line.textContent = `Tree ${leaves.tree} at ${this.timeText(time)}: ${words.join(" → ") || "no path is stored for this time"}`;
      return line;
    });
    for (const { element, tested } of features.values()) {
      element.parentElement.classList.toggle("on-path", tested.length > 0);
      if (tested.length && this.landmark !== null) element.closest("details").open = true;
    }
    this.root.querySelector(".paths")?.replaceChildren(...lines);
  }

  follow(plot) {
    if (plot === this.charts?.at(-1).plot) this.read(plot.cursor.left >= 0 ? plot.posToVal(plot.cursor.left, "x") : this.selected);
  }

  // Writes the values at `time` beside the names of the lines, and the strips' keys under the controls.
  read(time) {
    const words = time === null ? [] : [this.timeText(time)];
    for (const { panel, strip, element } of this.charts) {
      if (strip && time !== null) words.push(stripText(strip, time));
      if (!panel) continue;
      element.parentElement.querySelectorAll("output").forEach((output, index) => {
        output.textContent = time === null ? "" : valueText(panel.lines[index], time);
      });
    }
    this.root.querySelector(".status").textContent = words.filter(Boolean).join(" · ");
  }

  timeText(time) { return timeText(time, Math.min(Math.max(this.span / 1000, this.data.tick), 0.01)); }
}

// The page of a run embeds many reports, most of them folded away. Those cost nothing until they are shown.
document.querySelectorAll(".timeline > script").forEach((script, index) => {
  new ResizeObserver(async ([{ target, contentRect }], observer) => {
    if (!contentRect.width) return;
    observer.disconnect();
    new Timeline(target, await unpack(JSON.parse(script.textContent)), `timeline-${index}`);
  }).observe(script.parentElement);
});
