// Draws a scene on a canvas, for the screen and for print. All lengths are in pixels.

import { COLOURS, STATE_COLOURS } from "#scripts/map/colours.js";
import { direction, distance } from "#scripts/map/geometry.js";
import { drawLabels } from "#scripts/map/labels.js";
import { fillDisc, newPen, strokePaths } from "#scripts/map/pen.js";
import { routePaths } from "#scripts/map/route_paths.js";
import { sections } from "#scripts/plan/items.js";

// Sections are drawn in a few widths only, each in one stroke. Class 0 has no traffic.
const MAX_TRAFFIC_CLASS = 8;
const SECTION_WIDTH_STEP = 0.8;
// The translucent band over a section that is near a limit or over it. Part of its width shrinks with the marks.
const BAND = { fixedWidth: 3, scaledWidth: 11, hexOpacity: "99" };
const LINE = { width: 3, otherWidth: 2, dashes: [3, 6] };
// An arrowhead would hide a line shorter than `minLineLength`. It points the way of the line's last `aimLength`.
const ARROWHEAD = { length: 12, halfWidth: 5.5, rimWidth: 1.5, gap: 2, minLineLength: 30, aimLength: 8 };
// How far each disc under a station's own reaches beyond it.
const RINGS = { chosen: 8, chosenGap: 6, state: 4, rim: 1 };
// The cross on a closed section.
const CROSS = { arm: 6, width: 3.5, rimWidth: 7 };

const sectionsByTrafficClass = classifySections();
const closedSections = sections.filter((section) => section.closed);

/** Gives the labels that found room. */
export function drawScene(canvas, scene, pixelRatio) {
  const pen = newPen(canvas, scene.size, pixelRatio);
  const paths = routePaths(scene);
  drawSections(pen, scene);
  drawDestinations(pen, scene, paths);
  drawStations(pen, scene);
  drawArrowheads(pen, scene, paths);
  drawClosures(pen, scene);
  return drawLabels(pen, scene);
}

function classifySections() {
  const maxCars = sections.reduce((max, section) => Math.max(max, section.cars), 0);
  const classes = Array.from({ length: MAX_TRAFFIC_CLASS + 1 }, () => []);
  for (const section of sections) {
    const trafficClass = maxCars > 0 ? Math.ceil((MAX_TRAFFIC_CLASS * section.cars) / maxCars) : 0;
    classes[trafficClass].push(section);
  }
  return classes;
}

function drawSections(pen, scene) {
  const pathsOf = (group) => group.map((section) => scene.pathThrough(section.ends));
  const colour = scene.hasChoice ? COLOURS.faintSection : COLOURS.section;
  sectionsByTrafficClass.forEach((group, trafficClass) => {
    const width = SECTION_WIDTH_STEP + SECTION_WIDTH_STEP * trafficClass * scene.markScale;
    strokePaths(pen, pathsOf(group), { colour, width });
  });
  for (const [state, stateColour] of Object.entries(STATE_COLOURS)) {
    const group = sections.filter((section) => section.state === state);
    const width = BAND.fixedWidth + BAND.scaledWidth * scene.markScale;
    strokePaths(pen, pathsOf(group), { colour: stateColour + BAND.hexOpacity, width });
  }
}

function drawClosures(pen, scene) {
  const strokes = closedSections.flatMap((section) => {
    const [first, second] = scene.pathThrough(section.ends);
    const x = (first.x + second.x) / 2;
    const y = (first.y + second.y) / 2;
    return [CROSS.arm, -CROSS.arm].map((rise) => [
      { x: x - CROSS.arm, y: y - rise },
      { x: x + CROSS.arm, y: y + rise },
    ]);
  });
  strokePaths(pen, strokes, { colour: COLOURS.white, width: CROSS.rimWidth });
  strokePaths(pen, strokes, { colour: COLOURS.ink, width: CROSS.width });
}

function drawDestinations(pen, scene, paths) {
  const { lines, otherDestinations } = scene.highlight;
  const otherPaths = otherDestinations.map((destination) => scene.pathThrough(destination.route));
  strokePaths(pen, otherPaths, { colour: COLOURS.otherDestination, width: LINE.otherWidth });
  lines.forEach(({ colour, dashed }, place) => {
    strokePaths(pen, [paths[place]], { colour, width: LINE.width, dashes: dashed ? LINE.dashes : [] });
  });
}

/** The most important last, on top of the others. */
function drawStations(pen, scene) {
  for (const station of [...scene.drawnStations].reverse()) {
    drawStation(pen, scene, station);
  }
}

function drawStation(pen, scene, station) {
  const centre = scene.pixelOf(station);
  const radius = scene.radiusOf(station);
  if (scene.isChosen(station)) {
    fillDisc(pen, centre, radius + RINGS.chosen, COLOURS.ink);
    fillDisc(pen, centre, radius + RINGS.chosenGap, COLOURS.white);
  }
  if (station.state) fillDisc(pen, centre, radius + RINGS.state, STATE_COLOURS[station.state]);
  if (station.yard) {
    const isFaint = scene.hasChoice && !scene.isHighlighted(station);
    fillDisc(pen, centre, radius + RINGS.rim, COLOURS.white);
    fillDisc(pen, centre, radius, isFaint ? COLOURS.faintYard : COLOURS.yard);
  } else {
    fillDisc(pen, centre, radius + RINGS.rim, COLOURS.stationRim);
    fillDisc(pen, centre, radius, COLOURS.white);
  }
}

function drawArrowheads(pen, scene, paths) {
  scene.highlight.lines.forEach(({ destination, colour }, place) => {
    const lineLength = distance(scene.pixelOf(destination.from), scene.pixelOf(destination.to));
    if (lineLength <= ARROWHEAD.minLineLength) return;
    const setback = scene.radiusOf(destination.to) + ARROWHEAD.gap;
    drawArrowhead(pen, paths[place], setback, colour);
  });
}

/** Its tip stops `setback` short of the path's end. */
function drawArrowhead(pen, path, setback, colour) {
  const end = path.at(-1);
  const behind = path.findLast((point) => distance(point, end) > setback + ARROWHEAD.aimLength) ?? path[0];
  const outline = [
    { x: -setback - ARROWHEAD.length, y: -ARROWHEAD.halfWidth },
    { x: -setback, y: 0 },
    { x: -setback - ARROWHEAD.length, y: ARROWHEAD.halfWidth },
  ];
  pen.save();
  pen.translate(end.x, end.y);
  pen.rotate(direction(behind, end));
  strokePaths(pen, [outline], { colour: COLOURS.white, width: ARROWHEAD.rimWidth });
  pen.fillStyle = colour;
  pen.fill();
  pen.restore();
}
