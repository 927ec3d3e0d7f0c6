// Finds room for a station's name: where it covers no other name, and no station is nearer to it than its own.
//
// figures/map_labels.py does the same for the printed diagram.

import { direction, distanceToBox } from "#scripts/map/geometry.js";
import { Occupancy } from "#scripts/map/occupancy.js";

// Any other station is this many times as far from a name as its own, or else a line ties the name to its own.
const CLEAR_RATIO = 1.5;
// In eighths of a turn from the right, the best first: above, below, right, left, then the corners.
const SIDES = [-2, 2, 0, 4, -1, -3, 1, 3];
// A side is clear of a section if the cosine of the angle between them is no more than this.
const CLEAR_COSINE = 0.3;
// In pixels, from a station's disc to its name. The first two leave room for a ring.
const GAPS = { chosen: 11, withState: 8, plain: 6 };

export class LabelPlacer {
  constructor(scene) {
    this.scene = scene;
    this.stationPixels = scene.drawnStations.map((station) => scene.pixelOf(station));
    this.occupancy = new Occupancy(scene.size);
    for (const box of scene.coveredBoxes) {
      this.occupancy.take(box);
    }
  }

  /** No name that is placed from now on covers these stations. */
  keepClear(stations) {
    for (const station of stations) {
      const { x, y } = this.scene.pixelOf(station);
      const half = this.scene.radiusOf(station) - 1;
      this.occupancy.take({ x: x - half, y: y - half, width: 2 * half, height: 2 * half });
    }
  }

  /** A box of this size with its `station`, or null if there is no room. A `tied` label needs a line to its station. */
  place(station, size) {
    const own = this.scene.pixelOf(station);
    const free = this.boxesAround(station, size).filter((box) => this.occupancy.isFree(box));
    const nearest = free.filter((box) => this.isNearest(own, box));
    const unmistakable = nearest.find((box) => this.isUnmistakable(own, box));
    let box = unmistakable ?? nearest[0];
    // In a crowd, a name that the reader asked for is shown all the same.
    if (!box && this.scene.isHighlighted(station)) box = free[0];
    if (!box) return null;
    this.occupancy.take(box);
    return { station, tied: !unmistakable, ...box };
  }

  /** One on each side, those farthest from the station's own sections first. */
  boxesAround(station, size) {
    const own = this.scene.pixelOf(station);
    const neighbours = [...station.sections.keys()];
    const sectionAngles = neighbours.map((neighbour) => direction(own, this.scene.pixelOf(neighbour)));
    const sides = SIDES.map((eighths) => {
      const angle = (eighths * Math.PI) / 4;
      const cosines = sectionAngles.map((sectionAngle) => Math.cos(sectionAngle - angle));
      return { angle, crowding: Math.max(CLEAR_COSINE, ...cosines) };
    });
    sides.sort((a, b) => a.crowding - b.crowding);
    const reach = this.scene.radiusOf(station) + this.gapOf(station);
    return sides.map(({ angle }) => boxBeside(own, angle, reach, size));
  }

  gapOf(station) {
    if (this.scene.isChosen(station)) return GAPS.chosen;
    return station.state ? GAPS.withState : GAPS.plain;
  }

  /** Whether all other stations are more than `ratio` times as far from the box as its own. */
  isNearest(own, box, ratio = 1) {
    const reach = ratio * distanceToBox(own, box);
    return this.stationPixels.every((pixel) => pixel === own || distanceToBox(pixel, box) > reach);
  }

  /** The eye goes by a name's middle as well as by its edge. */
  isUnmistakable(own, box) {
    const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2, width: 0, height: 0 };
    return this.isNearest(own, box, CLEAR_RATIO) && this.isNearest(own, middle);
  }
}

/** The box whose nearest edge or corner is `reach` away from the point, in this direction. */
function boxBeside(point, angle, reach, { width, height }) {
  const dx = Math.cos(angle);
  const dy = Math.sin(angle);
  // Rounded, a direction is -1, 0 or 1: the box ends at that spot, is centred on it, or starts there.
  return {
    x: point.x + dx * reach + ((Math.round(dx) - 1) * width) / 2,
    y: point.y + dy * reach + ((Math.round(dy) - 1) * height) / 2,
    width,
    height,
  };
}
