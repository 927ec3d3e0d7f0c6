// The paths of the highlighted destinations, shifted so that those on one section run side by side.

import { distance } from "#scripts/map/geometry.js";

// In pixels: between neighbouring lines, and across all lines of one section.
const LINE_SPACING = 4.5;
const MAX_BUNDLE_WIDTH = 30;
// A station nearer than this to the last corner makes no corner of its own, or the line would jitter.
const MIN_STEP = 9;
// A line leaves its section a little before a station, to bend smoothly to its place on the next one.
const BEND_LENGTH = 8;
const MAX_BEND_SHARE = 0.4;

/** One path for each line of the scene's highlight. */
export function routePaths(scene) {
  const { lines, sideBySide } = scene.highlight;
  const bundles = sideBySide ? linesBySection(lines) : new Map();
  return lines.map((line) => pathOf(line, bundles, scene));
}

function linesBySection(lines) {
  const bundles = new Map();
  for (const line of lines) {
    const { route } = line.destination;
    for (let k = 1; k < route.length; k++) {
      const section = route[k].sections.get(route[k - 1]);
      if (!bundles.has(section)) bundles.set(section, []);
      bundles.get(section).push(line);
    }
  }
  return bundles;
}

function pathOf(line, bundles, scene) {
  const { route } = line.destination;
  const path = [];
  let start = scene.pixelOf(route[0]);
  for (let k = 1; k < route.length; k++) {
    const end = scene.pixelOf(route[k]);
    const isLast = k === route.length - 1;
    if (distance(start, end) < MIN_STEP && !isLast) continue;

    const section = route[k].sections.get(route[k - 1]);
    const offset = offsetInBundle(line, bundles.get(section) ?? [line], route[k - 1], route[k]);
    const bendShare = Math.min(MAX_BEND_SHARE, BEND_LENGTH / stepLength(start, end));
    const firstShare = path.length === 0 ? 0 : bendShare;
    const lastShare = isLast ? 1 : 1 - bendShare;
    path.push(pointBeside(start, end, firstShare, offset), pointBeside(start, end, lastShare, offset));
    start = end;
  }
  return path;
}

/** In pixels to the right of the section's middle. Where it is used both ways, lines keep to the right. */
function offsetInBundle(line, bundle, from, to) {
  const sameWay = bundle.filter(({ destination: { route } }) => route[route.indexOf(to) - 1] === from);
  const oncomingCount = bundle.length - sameWay.length;
  const placeFromLeft = oncomingCount + sameWay.indexOf(line);
  const middlePlace = (bundle.length - 1) / 2;
  return (placeFromLeft - middlePlace) * Math.min(LINE_SPACING, MAX_BUNDLE_WIDTH / bundle.length);
}

/** The point at this share of the way from `start` to `end`, moved `offset` pixels to the right. */
function pointBeside(start, end, share, offset) {
  const dx = end.x - start.x;
  const dy = end.y - start.y;
  const sideways = offset / stepLength(start, end);
  return { x: start.x + share * dx - sideways * dy, y: start.y + share * dy + sideways * dx };
}

/** Never 0, so that it can divide: two stations may stand on one spot. */
function stepLength(start, end) {
  const length = distance(start, end);
  return length > 0 ? length : 1;
}
