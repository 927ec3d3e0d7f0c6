// The map that the reader works. Leaflet pans and zooms, by mouse, touch and keys; drawing.js paints what is in view.

import { words } from "#scripts/common/data.js";
import { byId } from "#scripts/common/elements.js";
import { fill, number } from "#scripts/common/text.js";
import { drawScene } from "#scripts/map/drawing.js";
import { clamp } from "#scripts/map/geometry.js";
import { highlightOf } from "#scripts/map/highlight.js";
import { leaflet } from "#scripts/map/leaflet.js";
import { itemAtPoint } from "#scripts/map/picking.js";
import { Scene } from "#scripts/map/scene.js";
import { stations } from "#scripts/plan/items.js";

// In this plane, Leaflet's "latitude" is a station's y and its "longitude" is x. Each step of zoom doubles the scale.
const LEAFLET_OPTIONS = {
  crs: leaflet.CRS.Simple,
  minZoom: -4,
  maxZoom: 11,
  zoomSnap: 0,
  wheelPxPerZoomLevel: 90,
  zoomAnimation: false,
  zoomControl: false,
  attributionControl: false,
};
// The map comes no nearer by itself than leaves about this many stations in view.
const MIN_STATIONS_IN_VIEW = 30;
// In pixels. In a narrow window the margin is a ninth of the width.
const MAX_MARGIN = 64;
const MARGINS_PER_WIDTH = 9;
const ZOOM_BUTTONS = { x: 0, y: 0, width: 48, height: 118 };
const TIP = { rightOfPointer: 14, abovePointer: 32, edgeMargin: 4 };
const PAPER = { width: 900, maxHeight: 560, margin: 120, pixelRatio: 2.5 };

export class NetworkMap {
  /** `onPick` is given the item that is clicked, or null for a click on nothing. */
  constructor(onPick) {
    this.map = leaflet.map("map", LEAFLET_OPTIONS);
    this.wholeBounds = boundsOf(stations);
    this.showsWhole = true;
    this.highlight = highlightOf(null);
    this.drawn = null; // The last scene, and its labels.
    this.redrawIsDue = false;
    this.fit();

    this.map.on("move", () => this.redrawSoon());
    this.map.on("resize", () => this.followResize());
    this.map.on("movestart", () => {
      this.showsWhole = false;
    });
    this.map.on("click", (event) => onPick(this.itemAt(event.containerPoint)));
    this.map.on("mousemove", (event) => this.showTip(event.containerPoint));
    this.map.on("mouseout movestart", () => {
      byId("map-tip").hidden = true;
    });
    byId("zoom-in").addEventListener("click", () => this.map.zoomIn());
    byId("zoom-out").addEventListener("click", () => this.map.zoomOut());
    byId("zoom-whole").addEventListener("click", () => this.fit());
  }

  setHighlight(highlight) {
    this.highlight = highlight;
    this.redrawSoon();
  }

  /** Brings these stations into view. Without any, and on a small network, it shows the whole. */
  fit(shownStations = []) {
    const margin = Math.min(MAX_MARGIN, this.map.getSize().x / MARGINS_PER_WIDTH);
    const wholeZoom = this.map.getBoundsZoom(this.wholeBounds, false, leaflet.point(2 * margin, 2 * margin));
    // Each step of zoom leaves a quarter of the stations in view.
    const zoomSteps = Math.max(0, Math.log2(stations.length / MIN_STATIONS_IN_VIEW) / 2);
    const showsWhole = shownStations.length === 0 || zoomSteps === 0;
    const bounds = showsWhole ? this.wholeBounds : boundsOf(shownStations);
    this.map.fitBounds(bounds, { padding: [margin, margin], maxZoom: wholeZoom + zoomSteps, animate: false });
    // Only now, because the move above has cleared it.
    this.showsWhole = showsWhole;
    this.redrawSoon();
  }

  followResize() {
    if (this.showsWhole) {
      this.fit();
    } else {
      this.redrawSoon();
    }
  }

  /** Once a frame at most, however many events ask for it. */
  redrawSoon() {
    if (this.redrawIsDue) return;
    this.redrawIsDue = true;
    window.requestAnimationFrame(() => {
      this.redrawIsDue = false;
      this.redraw();
    });
  }

  redraw() {
    const { x: width, y: height } = this.map.getSize();
    const scene = new Scene({
      size: { width, height },
      centre: pointOf(this.map.getCenter()),
      scale: 2 ** this.map.getZoom(),
      highlight: this.highlight,
      coveredBoxes: [ZOOM_BUTTONS],
    });
    const labels = drawScene(byId("map-canvas"), scene, window.devicePixelRatio);
    this.drawn = { scene, labels };
    byId("map-note").textContent = noteOnNames(words.names_left_out, scene, labels);
  }

  /** Paper has its own size, whatever the window's. */
  drawForPrint() {
    const bounds = this.showsWhole ? this.wholeBounds : this.map.getBounds();
    const margin = this.showsWhole ? PAPER.margin : 0;
    const extentX = bounds.getEast() - bounds.getWest();
    const extentY = bounds.getNorth() - bounds.getSouth();
    const scale = Math.min((PAPER.width - margin) / extentX, (PAPER.maxHeight - margin / 2) / extentY);
    const height = Math.min(PAPER.maxHeight, Math.ceil(extentY * scale + margin));
    const scene = new Scene({
      size: { width: PAPER.width, height },
      centre: pointOf(bounds.getCenter()),
      scale,
      highlight: this.highlight,
    });
    const labels = drawScene(byId("printed-map"), scene, PAPER.pixelRatio);
    byId("printed-map-note").textContent = noteOnNames(words.names_left_out_in_print, scene, labels);
  }

  itemAt(point) {
    return this.drawn ? itemAtPoint(point, this.drawn) : null;
  }

  showTip(point) {
    const item = this.itemAt(point);
    const tip = byId("map-tip");
    byId("map").classList.toggle("pointing", item !== null);
    tip.hidden = item === null;
    if (!item) return;
    tip.textContent = item.name;
    const maxLeft = this.map.getSize().x - tip.offsetWidth - TIP.edgeMargin;
    tip.style.left = `${clamp(point.x + TIP.rightOfPointer, 0, maxLeft)}px`;
    tip.style.top = `${Math.max(0, point.y - TIP.abovePointer)}px`;
  }
}

function boundsOf(someStations) {
  return leaflet.latLngBounds(someStations.map((station) => [station.y, station.x]));
}

function pointOf(latLng) {
  return { x: latLng.lng, y: latLng.lat };
}

/** Says how many of the stations in view are named, unless all are. */
function noteOnNames(sentence, scene, labels) {
  const total = scene.stationsInView.length;
  if (labels.length === total) return "";
  return fill(sentence, { named: number(labels.length), total: number(total) });
}
