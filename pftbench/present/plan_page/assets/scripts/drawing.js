// Draws the network on a canvas, for the screen and for print. One pass over arrays keeps a national network quick.

const MAX_MINOR_STATIONS_DRAWN = 700;
const LANE_PIXELS = 4.5;
const MAX_BUNDLE_PIXELS = 30;
const MIN_STEP_PIXELS = 9;
const TRACK_WIDTHS = 8;

const largest = (items, value) => items.reduce((most, item) => Math.max(most, value(item)), 0) || 1;
const maxResorted = largest(stations, (station) => station.resorted);
const maxSectionCars = largest(sections, (section) => section.cars);
const isMajor = (station) => station.yard || station.formed.length > 0 || station.arriving.length > 0;
const byImportance = [...stations].sort(
  (a, b) => isMajor(b) - isMajor(a) || b.resorted - a.resorted || b.sections.size - a.sections.size,
);
const sectionsByWidth = Array.from({ length: TRACK_WIDTHS + 1 }, () => []);
for (const section of sections) {
  sectionsByWidth[Math.ceil((TRACK_WIDTHS * section.cars) / maxSectionCars)].push(section);
}

/** `view` has the size in pixels, the scale, and the pixel of the origin. Gives what was drawn where. */
function drawNetwork(canvas, view, lit, pixelRatio) {
  canvas.width = view.width * pixelRatio;
  canvas.height = view.height * pixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(pixelRatio, pixelRatio);
  pen.lineCap = pen.lineJoin = "round";
  const points = stations.map((s) => ({ x: view.x + s.x * view.scale, y: view.y - s.y * view.scale }));
  const at = (station) => points[station.index];
  const inView = byImportance.filter((s) => at(s).x > 0 && at(s).x < view.width && at(s).y > 0 && at(s).y < view.height);
  const showMinor = inView.length <= MAX_MINOR_STATIONS_DRAWN;
  const visible = inView.filter((s) => showMinor || isMajor(s) || s.state || lit.named.has(s));
  // Marks shrink as they crowd.
  const room = Math.sqrt((view.width * view.height) / (1 + visible.filter(isMajor).length));
  const size = Math.max(0.42, Math.min(1.2, room / 95));
  const radius = (s) => size * (s.yard ? 5 + 6 * Math.sqrt(s.resorted / maxResorted) : isMajor(s) ? 4.5 : 2.8);

  drawSections(pen, at, size, lit.chosen.length ? COLOURS.faintTrack : COLOURS.track);
  stroke(pen, lit.rest.map((destination) => destination.route.map(at)), COLOURS.other, 2);
  const paths = routePaths(lit, at);
  lit.lines.forEach((line, k) => stroke(pen, [paths[k]], line.colour, 3, line.dashed ? [3, 6] : []));
  for (const station of [...visible].reverse()) drawStation(pen, station, at(station), radius(station), lit);
  lit.lines.forEach(({ destination, colour }, k) => {
    // An arrowhead would hide a very short line.
    const [from, to] = [at(destination.from), at(destination.to)];
    if (Math.hypot(to.x - from.x, to.y - from.y) > 30) drawArrowhead(pen, paths[k], radius(destination.to) + 2, colour);
  });
  const labels = drawLabels(pen, view, visible, at, radius, lit);
  return { at, visible, labels, unnamed: inView.length - labels.length };
}

function stroke(pen, paths, colour, width, dashes = []) {
  pen.beginPath();
  for (const path of paths) path.forEach(({ x, y }, k) => (k ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function drawSections(pen, at, size, colour) {
  const paths = (some) => some.map((section) => section.ends.map(at));
  sectionsByWidth.forEach((some, step) => stroke(pen, paths(some), colour, 0.8 + 0.8 * step * size));
  for (const state of ["near", "broken"]) {
    stroke(pen, paths(sections.filter((section) => section.state === state)), `${COLOURS[state]}99`, 3 + 11 * size);
  }
}

/** Each line's route in pixels, shifted so that lines on one section run side by side. */
function routePaths(lit, at) {
  const sharing = new Map();
  for (const line of lit.sideBySide ? lit.lines : []) {
    line.destination.route.slice(1).forEach((station, k) => {
      const section = station.sections.get(line.destination.route[k]);
      sharing.set(section, [...(sharing.get(section) ?? []), line]);
    });
  }
  return lit.lines.map((line) => {
    const route = line.destination.route;
    const path = [];
    let start = at(route[0]);
    for (let k = 1; k < route.length; k++) {
      const end = at(route[k]);
      const length = Math.hypot(end.x - start.x, end.y - start.y);
      if (length < MIN_STEP_PIXELS && k < route.length - 1) continue;
      // Lines keep to the right of their direction where the section is used both ways.
      const all = sharing.get(route[k].sections.get(route[k - 1])) ?? [line];
      const alike = all.filter(({ destination: d }) => d.route[d.route.indexOf(route[k]) - 1] === route[k - 1]);
      const lane = all.length - alike.length + alike.indexOf(line) - (all.length - 1) / 2;
      const shift = (lane * Math.min(LANE_PIXELS, MAX_BUNDLE_PIXELS / all.length)) / (length || 1);
      const [dx, dy] = [end.x - start.x, end.y - start.y];
      const inset = Math.min(0.4, 8 / (length || 1));
      for (const t of [k > 1 && path.length ? inset : 0, k < route.length - 1 ? 1 - inset : 1]) {
        path.push({ x: start.x + t * dx - shift * dy, y: start.y + t * dy + shift * dx });
      }
      start = end;
    }
    return path;
  });
}

function drawArrowhead(pen, path, gap, colour) {
  const end = path.at(-1);
  const from = path.findLast(({ x, y }) => Math.hypot(end.x - x, end.y - y) > gap + 8) ?? path[0];
  pen.save();
  pen.translate(end.x, end.y);
  pen.rotate(Math.atan2(end.y - from.y, end.x - from.x));
  stroke(pen, [[{ x: -gap - 12, y: -5.5 }, { x: -gap, y: 0 }, { x: -gap - 12, y: 5.5 }]], "#fff", 1.5);
  pen.fillStyle = colour;
  pen.fill();
  pen.restore();
}

function drawStation(pen, station, { x, y }, radius, lit) {
  const disc = (size, colour) => {
    pen.beginPath();
    pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
  };
  if (lit.chosen.includes(station)) {
    disc(radius + 8, COLOURS.ink);
    disc(radius + 6, "#fff");
  }
  if (station.state) disc(radius + 4, COLOURS[station.state]);
  const faint = lit.chosen.length && !lit.named.has(station);
  disc(radius + 1, station.yard ? "#fff" : COLOURS.minor);
  disc(radius, station.yard ? (faint ? "#9aa7b4" : COLOURS.yard) : "#fff");
}
