// One picture of the network: where each station falls, which ones are drawn, and how large.

import { clamp } from "#scripts/map/geometry.js";
import { stations } from "#scripts/plan/items.js";
import { isMajor, stationsByImportance } from "#scripts/plan/queries.js";

// With more stations in view, the minor ones are left out.
const MAX_STATIONS_ALL_DRAWN = 700;
// Marks have their full size where major stations are this many pixels apart, and shrink as they crowd.
const FULL_SIZE_SPACING = 95;
const MIN_MARK_SCALE = 0.42;
const MAX_MARK_SCALE = 1.2;
// In pixels, at full size. A yard grows with the cars that it re-sorts.
const RADII = { minor: 2.8, major: 4.5, idleYard: 5, busiestYard: 11 };

const maxResorted = stations.reduce((max, station) => Math.max(max, station.resorted), 0);

export class Scene {
  /**
   * `size` is { width, height } in pixels. `centre` is in the units of the stations' x and y, and `scale` is the
   * pixels to one such unit. No name is put into `coveredBoxes`.
   */
  constructor({ size, centre, scale, highlight, coveredBoxes = [] }) {
    this.size = size;
    this.highlight = highlight;
    this.coveredBoxes = coveredBoxes;

    // The network's y runs up, and the canvas's runs down.
    const originX = size.width / 2 - centre.x * scale;
    const originY = size.height / 2 + centre.y * scale;
    this.pixels = stations.map((station) => ({ x: originX + station.x * scale, y: originY - station.y * scale }));

    // Both have the most important first.
    this.stationsInView = stationsByImportance.filter((station) => this.isInView(station));
    this.drawnStations = this.stationsInView;
    if (this.stationsInView.length > MAX_STATIONS_ALL_DRAWN) {
      this.drawnStations = this.stationsInView.filter((station) => this.isAlwaysDrawn(station));
    }

    const majorCount = this.drawnStations.filter(isMajor).length;
    const spacing = Math.sqrt((size.width * size.height) / (1 + majorCount));
    this.markScale = clamp(spacing / FULL_SIZE_SPACING, MIN_MARK_SCALE, MAX_MARK_SCALE);
  }

  /** Whether the reader has chosen something, so that the rest of the network is drawn faint. */
  get hasChoice() {
    return this.highlight.chosenStations.length > 0;
  }

  isChosen(station) {
    return this.highlight.chosenStations.includes(station);
  }

  isHighlighted(station) {
    return this.highlight.namedStations.has(station);
  }

  pixelOf(station) {
    return this.pixels[station.index];
  }

  pathThrough(route) {
    return route.map((station) => this.pixelOf(station));
  }

  radiusOf(station) {
    return this.markScale * fullRadiusOf(station);
  }

  isInView(station) {
    const { x, y } = this.pixelOf(station);
    return x > 0 && x < this.size.width && y > 0 && y < this.size.height;
  }

  isAlwaysDrawn(station) {
    return isMajor(station) || station.state !== null || this.isHighlighted(station);
  }
}

function fullRadiusOf(station) {
  if (!station.yard) return isMajor(station) ? RADII.major : RADII.minor;
  const share = maxResorted > 0 ? station.resorted / maxResorted : 0;
  return RADII.idleYard + (RADII.busiestYard - RADII.idleYard) * Math.sqrt(share);
}
