// Names on the map: the most important first, each only where it covers no other name and no station is nearer
// to it than its own.

const CELL_PIXELS = 5;
const LABEL_HEIGHT = 14;
// Any other station is this many times as far from a name as its own, or else a line ties the name to its own.
const CLEAR_RATIO = 1.5;
const PIXELS_PER_LABEL = 6000;
const MAX_LABEL_PIXELS = 220;
const labelWidths = new Map();

/** Which cells of a coarse grid over the view are taken. */
class Occupancy {
  constructor(view) {
    this.view = view;
    this.columns = Math.ceil(view.width / CELL_PIXELS) + 1;
    this.taken = new Uint8Array(this.columns * (Math.ceil(view.height / CELL_PIXELS) + 1));
  }

  *cells({ x, y, width, height }) {
    const cell = (pixel) => Math.max(0, Math.floor(pixel / CELL_PIXELS));
    for (let row = cell(y); row <= cell(y + height); row++) {
      for (let column = cell(x); column <= cell(x + width); column++) yield row * this.columns + column;
    }
  }

  isFree(box) {
    if (box.x < 2 || box.y < 2 || box.x + box.width > this.view.width || box.y + box.height > this.view.height) {
      return false;
    }
    for (const cell of this.cells(box)) if (this.taken[cell]) return false;
    return true;
  }

  take(box) {
    for (const cell of this.cells(box)) this.taken[cell] = 1;
  }
}

function drawLabels(pen, view, visible, at, radius, lit) {
  const occupancy = new Occupancy(view);
  for (const box of view.covered ?? []) occupancy.take(box);
  const reserve = (station) => {
    const [{ x, y }, r] = [at(station), radius(station) - 1];
    occupancy.take({ x: x - r, y: y - r, width: 2 * r, height: 2 * r });
  };
  const maxLabels = (view.width * view.height) / PIXELS_PER_LABEL;
  const labels = [];
  const points = visible.map(at);
  const label = (station) => {
    if (labels.length >= maxLabels) return;
    const strong = lit.named.has(station);
    pen.font = `${strong ? "700 12.5px" : isMajor(station) ? "500 12px" : "11px"} system-ui, sans-serif`;
    const key = pen.font + station.name;
    if (!labelWidths.has(key)) labelWidths.set(key, Math.min(MAX_LABEL_PIXELS, pen.measureText(station.name).width));
    const gap = radius(station) + (lit.chosen.includes(station) ? 11 : station.state ? 8 : 6);
    const boxes = boxesAround(at(station), gap, labelWidths.get(key), station, at).filter((b) => occupancy.isFree(b));
    const nearest = boxes.filter((candidate) => isNearest(at(station), candidate, points));
    const plain = nearest.find((candidate) => isUnmistakable(at(station), candidate, points));
    // In a crowd, a name that the reader asked for is shown all the same.
    const box = plain ?? nearest[0] ?? (strong && boxes[0]);
    if (!box) return;
    if (!plain) stroke(pen, [[at(station), nearestPointOf(box, at(station))]], COLOURS.ink, 1.2);
    occupancy.take(box);
    labels.push({ station, tied: !plain, ...box });
    pen.strokeStyle = COLOURS.paper;
    pen.lineWidth = 3.5;
    pen.textBaseline = "middle";
    pen.fillStyle = strong || (isMajor(station) && !lit.chosen.length) ? COLOURS.ink : "#5d6975";
    pen.strokeText(station.name, box.x, box.y + LABEL_HEIGHT / 2, MAX_LABEL_PIXELS);
    pen.fillText(station.name, box.x, box.y + LABEL_HEIGHT / 2, MAX_LABEL_PIXELS);
  };
  // In a crowd, the names that the reader asked for may cover other stations.
  const inView = new Set(visible);
  const asked = [...lit.named].filter((station) => inView.has(station));
  const others = visible.filter((station) => !lit.named.has(station));
  (visible.length < maxLabels ? visible : asked).forEach(reserve);
  asked.forEach(label);
  others.filter(isMajor).forEach(reserve);
  others.forEach(label);
  return labels;
}

function nearestPointOf(box, { x, y }) {
  return { x: Math.max(box.x, Math.min(x, box.x + box.width)), y: Math.max(box.y, Math.min(y, box.y + box.height)) };
}

function isNearest(own, box, points, ratio = 1) {
  const distance = (point) => {
    const nearest = nearestPointOf(box, point);
    return Math.hypot(nearest.x - point.x, nearest.y - point.y);
  };
  const reach = ratio * distance(own);
  return points.every((point) => point === own || distance(point) > reach);
}

/** The eye goes by a name's middle as well as by its edge. */
function isUnmistakable(own, box, points) {
  const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2, width: 0, height: 0 };
  return isNearest(own, box, points, CLEAR_RATIO) && isNearest(own, middle, points);
}

/** Eight places for a name, those farthest from the station's own sections first. */
function boxesAround(point, gap, width, station, at) {
  const tracks = [...station.sections.keys()].map((next) => Math.atan2(at(next).y - point.y, at(next).x - point.x));
  const boxes = [-2, 2, 0, 4, -1, -3, 1, 3].map((eighth) => {
    const angle = (eighth * Math.PI) / 4;
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    return {
      x: point.x + dx * gap + ((Math.round(dx) - 1) * width) / 2,
      y: point.y + dy * gap + ((Math.round(dy) - 1) * LABEL_HEIGHT) / 2,
      width,
      height: LABEL_HEIGHT,
      nearness: Math.max(0.3, ...tracks.map((track) => Math.cos(track - angle))),
    };
  });
  return boxes.sort((a, b) => a.nearness - b.nearness);
}
