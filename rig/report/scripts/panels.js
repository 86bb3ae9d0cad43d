// One uPlot chart for each panel. A chart gets a point for each pixel of the view, so its cost is bounded.

const INK = "#1b2430", MUTED = "#5d6b7a", GRID = "#e7ebef", BACKGROUND = "#f5f7f9";
const FONT = "11px system-ui, sans-serif";
const STEPPED = uPlot.paths.stepped({ align: 1 });
const TIME_STEPS = [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1].flatMap((decade) => [1, 2, 5].map((n) => +(n * decade).toPrecision(1)))
  .concat(10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400, 604800);

function timeText(seconds, step) {
  const [unit, name] = step >= 3600 ? [3600, "h"] : step >= 60 ? [60, "min"] : [1, "s"];
  const digits = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
  return `${(seconds / unit).toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits })} ${name}`;
}

function drawLabel(ctx, text, left, middle) {
  ctx.fillStyle = "#ffffffcc";
  ctx.fillRect(left, middle - 7, ctx.measureText(text).width + 6, 14);
  ctx.fillStyle = INK;
  ctx.fillText(text, left + 3, middle + 0.5);
}

// `timeline` gives the view, the gutter, the selection and the options that link the charts.
class Chart {
  constructor(timeline, element, height, options) {
    Object.assign(this, { timeline, element, height });
    const series = options.series ?? [{ scale: "y" }];
    this.plot = new uPlot({
      width: 300,
      height,
      legend: { show: false },
      padding: [options.inset ?? 0, 0, options.inset ?? 0, 0],
      scales: {
        x: { time: false, range: () => [timeline.view.start, timeline.view.stop] },
        y: { range: () => this.range ?? [0, 1] },
      },
      axes: [
        // With a hidden time axis, this version of uPlot would draw no other axis either.
        { size: 0, space: 90, incrs: TIME_STEPS, grid: { stroke: GRID, width: 1 }, ticks: { show: false }, values: () => [], ...options.timeAxis },
        { size: () => timeline.gutter, grid: { show: false }, ticks: { show: false }, values: () => [], ...options.valueAxis },
      ],
      series: [{}, ...series],
      bands: options.bands,
      cursor: timeline.cursorOptions,
      hooks: { ...timeline.hooks, drawClear: [() => this.paint(this.drawBehind)], draw: [() => this.paint(this.drawOver)] },
    }, [[0, 1], ...series.map(() => [null, null])], element);
  }

  update() {
    const width = this.element.clientWidth, { start, stop } = this.timeline.view;
    if (!width) return;  // Folded.
    if (width !== this.plot.width) this.plot.setSize({ width, height: this.height });
    this.columns = Math.max(width - this.timeline.gutter, 2);
    const times = Array.from({ length: this.columns }, (_, column) => start + (column + 0.5) * (stop - start) / this.columns);
    this.plot.setData([times, ...this.values()]);
  }

  // Draws in CSS pixels, with the origin at the top left of the plot area.
  paint(draw) {
    if (!this.columns) return;
    const { ctx, bbox } = this.plot, scale = bbox.width / this.columns;
    ctx.save();
    ctx.setTransform(scale, 0, 0, scale, bbox.left, bbox.top);
    Object.assign(ctx, { font: FONT, textAlign: "left", textBaseline: "middle", lineWidth: 1 });
    ctx.setLineDash([]);
    draw.call(this, ctx, bbox.height / scale);
    ctx.restore();
  }

  x(time) { return (time - this.timeline.view.start) / (this.timeline.view.stop - this.timeline.view.start) * this.columns; }
  values() { return [Array(this.columns).fill(null)]; }
  drawBehind() {}
  drawOver(ctx, height) {
    const x = this.x(this.timeline.selected ?? -Infinity);
    ctx.fillStyle = INK;
    if (x >= 0 && x <= this.columns) ctx.fillRect(Math.round(x), 0, 1, height);
  }
}

class TimeAxis extends Chart {
  constructor(timeline, element) {
    const values = (plot, splits, axis, space, step) =>
      splits.map((time) => this.x(time) > this.columns - 4 * timeText(time, step).length ? "" : timeText(time, step));
    const ticks = { size: 5, width: 1, stroke: MUTED };
    super(timeline, element, 25, { timeAxis: { side: 0, size: 22, gap: 2, font: FONT, stroke: MUTED, values, ticks } });
  }
}

// Each column is shared among its keys by how long they hold, and even the briefest gets a part.
function drawStrip(ctx, strip, view, columns, height) {
  const shares = Array.from({ length: columns }, () => new Map());
  overColumns(strip, view, columns, (column, step, share) => {
    shares[column].set(strip.sets[step], (shares[column].get(strip.sets[step]) ?? 0) + share);
  });
  shares.forEach((bySet, column) => {
    const parts = Object.entries(strip.keys).map(([bit, key]) => {
      const held = [...bySet].filter(([set]) => (set >>> bit) & 1);
      return [key, held.length ? 0.1 + held.reduce((sum, [, share]) => sum + share, 0) : 0];
    });
    const total = parts.reduce((sum, [, part]) => sum + part, 0);
    let top = 0;
    for (const [key, part] of parts.filter(([, part]) => part)) {
      ctx.fillStyle = key.colour;
      ctx.fillRect(column, top, 1, height * part / total);
      top += height * part / total;
    }
  });
}

class StripChart extends Chart {
  constructor(timeline, element, strip) {
    super(timeline, element, 18, { timeAxis: { grid: { show: false } } });
    this.strip = strip;
  }

  drawBehind(ctx, height) {
    const { strip, timeline: { view } } = this;
    ctx.fillStyle = BACKGROUND;
    ctx.fillRect(0, 0, this.columns, height);
    drawStrip(ctx, strip, view, this.columns, height);
    for (let step = Math.max(countUpTo(strip.edges, view.start) - 1, 0); !strip.flag && strip.edges[step] < view.stop; step++) {
      const left = Math.max(this.x(strip.edges[step]), 0), room = Math.min(this.x(strip.edges[step + 1]), this.columns) - left;
      const keys = room > 20 ? keysIn(strip, strip.sets[step]) : [];
      if (keys.length === 1 && ctx.measureText(keys[0].name).width + 10 <= room) drawLabel(ctx, keys[0].name, left + 2, height / 2);
    }
  }
}

class LineChart extends Chart {
  constructor(timeline, element, panel, height) {
    // The emulator's line is wider where the chip's lies on top of it.
    const width = (line) => (panel.lines.length === 2 && line === panel.lines[0] ? 3.5 : 1.2);
    const side = (line) => ({ scale: "y", stroke: line.colour, width: width(line), paths: STEPPED, points: { show: false } });
    const labels = (plot, levels) => levels.map((level) => figure(this.knee ? Number((this.knee * Math.sinh(level)).toPrecision(3)) : level));
    const scale = { font: FONT, stroke: MUTED, space: 22, grid: { stroke: GRID, width: 1 }, values: labels };
    super(timeline, element, height, {
      inset: panel.digital ? 3 : 6,
      series: panel.lines.flatMap((line) => [side(line), side(line)]),
      bands: panel.lines.map((line, index) => ({ series: [2 * index + 1, 2 * index + 2], fill: `${line.colour}70` })),
      valueAxis: panel.digital ? {} : scale,
    });
    this.panel = panel;
    this.tested = [];  // The thresholds on the selected path.
  }

  values() {
    const sides = this.panel.lines.flatMap((line) => {
      const high = Array(this.columns).fill(null), low = Array(this.columns).fill(null);
      overColumns(line, this.timeline.view, this.columns, (column, step) => {
        if (!Number.isFinite(line.low[step] + line.high[step])) return;
        high[column] = Math.max(high[column] ?? -Infinity, line.high[step]);
        low[column] = Math.min(low[column] ?? Infinity, line.low[step]);
      });
      return [high, low];
    });
    if (!this.panel.digital) this.range = this.scaleFor([...sides.flat().filter((value) => value !== null), ...this.tested]);
    return sides.map((side) => side.map((value) => this.level(value)));
  }

  // A logarithmic scale is linear below the smallest threshold, so that it can show 0 and negative values.
  get knee() { return this.timeline.logarithmic ? this.panel.thresholds.filter(Boolean).map(Math.abs).sort((a, b) => a - b)[0] : 0; }
  level(value) { return this.knee && value !== null ? Math.asinh(value / this.knee) : value; }

  // With no threshold among the values, it reaches to the nearest one.
  scaleFor(values) {
    if (!values.length) return [0, 1];
    let low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
    const distance = (threshold) => Math.max(low - threshold, threshold - high);
    const [nearest = low] = [...this.panel.thresholds].sort((a, b) => distance(a) - distance(b));
    [low, high] = [this.level(Math.min(low, nearest)), this.level(Math.max(high, nearest))];
    const margin = 0.04 * (high - low) || 0.05 * Math.abs(high) || 1;
    return [low - margin, high + margin];
  }

  drawBehind(ctx, height) {
    ctx.fillStyle = BACKGROUND;
    ctx.fillRect(0, 0, this.columns, height);
    ctx.globalAlpha = 0.16;
    for (const strip of this.timeline.tints) drawStrip(ctx, strip, this.timeline.view, this.columns, height);
  }

  drawOver(ctx, height) {
    const [low, high] = this.range ?? [0, 1], shown = this.panel.thresholds.filter((each) => this.level(each) >= low && this.level(each) <= high);
    for (const threshold of shown) {
      const y = Math.round(height * (high - this.level(threshold)) / (high - low)) + 0.5, tested = this.tested.includes(threshold);
      ctx.strokeStyle = tested ? INK : "#8793a1";
      ctx.setLineDash(tested ? [] : [4, 3]);
      ctx.beginPath();
      ctx.moveTo(0, y);
      ctx.lineTo(this.columns, y);
      ctx.stroke();
      if (tested || shown.length === 1) drawLabel(ctx, figure(threshold), 2, y + (y < 16 ? 9 : -9));
    }
    super.drawOver(ctx, height);
  }
}
