// Reads what rig/report/timeline/packing.py wrote. A track has steps between `edges`, which are in seconds here.

async function unpack(packed) {
  const compressed = Uint8Array.from(atob(packed.arrays), (character) => character.charCodeAt(0));
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());

  function array(Type, [offset, length]) {
    const size = Type.BYTES_PER_ELEMENT, ordered = new Uint8Array(length * size);
    for (let byte = 0; byte < size; byte++) {
      for (let index = 0; index < length; index++) ordered[index * size + byte] = bytes[offset + byte * length + index];
    }
    return new Type(ordered.buffer);
  }
  function times(place) {
    let position = 0;
    return array(Float64Array, place).map((step) => (position += step) / packed.rate);
  }
  const steps = (track) => ({ ...track, edges: times(track.edges), joined: array(Uint8Array, track.joined) });
  function line(track) {
    const low = array(Uint32Array, track.low);
    const high = array(Uint32Array, track.highXorLow).map((bits, index) => bits ^ low[index]);
    return { ...steps(track), low: new Float32Array(low.buffer), high: new Float32Array(high.buffer) };
  }
  const panel = (each) =>
    each.lines ? { ...each, lines: each.lines.map(line) } : { ...steps(each), sets: array(Uint32Array, each.sets) };

  return {
    seconds: packed.length / packed.rate,
    tick: 1 / packed.rate,
    panels: packed.panels.map(panel),
    leaves: Object.entries(packed.leaves).map(([tree, track]) => ({ tree, ...line(track) })),
    landmarks: {
      reach: packed.landmarks.reach / packed.rate,
      starts: times(packed.landmarks.starts),
      lengths: array(Float64Array, packed.landmarks.lengths).map((length) => length / packed.rate),
    },
  };
}

// How many of the sorted values are at most `limit`.
function countUpTo(values, limit) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1; else high = middle;
  }
  return low;
}

function stepAt(track, time) {
  const step = countUpTo(track.edges, time) - 1;
  return step >= 0 && step < track.edges.length - 1 ? step : null;
}

// Calls `visit(column, step, share)` for each step that touches each of `count` columns of the view.
function overColumns(track, view, count, visit) {
  const { edges } = track, width = (view.stop - view.start) / count;
  let first = Math.max(countUpTo(edges, view.start) - 1, 0);
  for (let column = 0; column < count; column++) {
    const left = view.start + column * width, right = left + width;
    while (first < edges.length - 1 && edges[first] < left && edges[first + 1] <= left) first++;
    for (let step = first; step < edges.length - 1 && edges[step] < right; step++) {
      visit(column, step, (Math.min(edges[step + 1], right) - Math.max(edges[step], left)) / width);
    }
  }
}

const keysIn = (strip, set) => Object.keys(strip.keys).filter((bit) => (set >>> bit) & 1).map((bit) => strip.keys[bit]);
const figure = (value) => String(Number(value.toPrecision(5)));

function valueText(line, time) {
  const step = stepAt(line, time);
  if (step === null || Number.isNaN(line.low[step])) return "–";
  const low = figure(line.low[step]), high = figure(line.high[step]);
  const range = low === high ? low : `${low} to ${high}`;
  return line.joined[step] ? `${range} within ${(line.edges[step + 1] - line.edges[step]).toPrecision(2)} s` : range;
}

function stripText(strip, time) {
  const step = stepAt(strip, time), keys = step === null ? [] : keysIn(strip, strip.sets[step]);
  if (!keys.length) return "";
  const names = keys.length > 4 ? `one of ${keys.length}` : keys.map((key) => key.name).join(" or ");
  return strip.flag ? strip.label : `${strip.label}: ${names}`;
}
