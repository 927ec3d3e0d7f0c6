// Finds what the pointer is on.

import { distance, distanceToBox } from "#scripts/map/geometry.js";
import { leaflet } from "#scripts/map/leaflet.js";
import { sections } from "#scripts/plan/items.js";

// In pixels.
const CLOSE_REACH = 6;
const WIDE_REACH = 12;

/** In this order: a station right under the point, one whose name is there, one near by, a section, or null. */
export function itemAtPoint(point, { scene, labels }) {
  const toStation = (station) => distance(point, scene.pixelOf(station));
  const toSection = (section) => leaflet.LineUtil.pointToSegmentDistance(point, ...scene.pathThrough(section.ends));
  return (
    nearestWithin(CLOSE_REACH, scene.drawnStations, toStation) ??
    labels.find((label) => distanceToBox(point, label) === 0)?.station ??
    nearestWithin(WIDE_REACH, scene.drawnStations, toStation) ??
    nearestWithin(CLOSE_REACH, sections, toSection)
  );
}

function nearestWithin(reach, items, distanceTo) {
  let nearest = null;
  let shortest = reach;
  for (const item of items) {
    const itemDistance = distanceTo(item);
    if (itemDistance < shortest) {
      nearest = item;
      shortest = itemDistance;
    }
  }
  return nearest;
}
