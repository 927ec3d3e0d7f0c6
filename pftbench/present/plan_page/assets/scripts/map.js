// Leaflet pans and zooms, by mouse, touch and keys; drawing.js paints what is then in view.

const PICK_PIXELS = 12;
const PRINT_SIZE = { width: 900, height: 560 };

function boundsOf(some) {
  return L.latLngBounds(some.map((station) => [station.y, station.x]));
}

class NetworkMap {
  constructor(onPick) {
    this.canvas = byId("map-canvas");
    this.whole = boundsOf(stations);
    this.lit = highlightOf(null);
    this.map = L.map("map", {
      crs: L.CRS.Simple, minZoom: -4, maxZoom: 11, zoomSnap: 0, wheelPxPerZoomLevel: 90,
      zoomAnimation: false, zoomControl: false, attributionControl: false,
    });
    this.fit();
    this.map.on("move", () => this.redrawSoon());
    this.map.on("resize", () => (this.showsWhole ? this.fit() : this.redrawSoon()));
    this.map.on("movestart", () => (this.showsWhole = false));
    this.map.on("click", (event) => onPick(this.itemAt(event.containerPoint)));
    this.map.on("mousemove", (event) => this.showTip(event.containerPoint));
    this.map.on("mouseout movestart", () => (byId("map-tip").hidden = true));
    byId("zoom-in").addEventListener("click", () => this.map.zoomIn());
    byId("zoom-out").addEventListener("click", () => this.map.zoomOut());
    byId("zoom-whole").addEventListener("click", () => this.fit());
  }

  /** Show these stations, or else the whole network. */
  fit(some = []) {
    const bounds = some.length ? boundsOf(some) : this.whole;
    const margin = Math.min(64, this.map.getSize().x / 9);
    const wholeZoom = this.map.getBoundsZoom(this.whole, false, L.point(2 * margin, 2 * margin));
    // Come no nearer than leaves a few dozen stations around.
    const maxZoom = wholeZoom + Math.max(0, Math.log2(stations.length / 30) / 2);
    const small = maxZoom === wholeZoom;
    this.map.fitBounds(small ? this.whole : bounds, { padding: [margin, margin], maxZoom, animate: false });
    this.showsWhole = small || !some.length;
    this.redrawSoon();
  }

  light(lit) {
    this.lit = lit;
    this.redrawSoon();
  }

  redrawSoon() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      const { x: width, y: height } = this.map.getSize();
      const [scale, centre] = [2 ** this.map.getZoom(), this.map.getCenter()];
      const covered = [{ x: 0, y: 0, width: 48, height: 118 }];
      const view = { ...viewAround(centre, scale, { width, height }), covered };
      this.drawn = drawNetwork(this.canvas, view, this.lit, window.devicePixelRatio);
      this.tellUnnamed(this.drawn, byId("map-note"), words.names_left_out);
    });
  }

  tellUnnamed({ unnamed, labels }, note, sentence) {
    const counts = { named: number(labels.length), total: number(labels.length + unnamed) };
    note.textContent = unnamed ? fill(sentence, counts) : "";
  }

  /** Paper has its own size, whatever the window's. */
  drawForPrint() {
    const bounds = this.showsWhole ? this.whole : this.map.getBounds();
    const margin = this.showsWhole ? 120 : 0;
    const [wide, high] = [bounds.getEast() - bounds.getWest(), bounds.getNorth() - bounds.getSouth()];
    const scale = Math.min((PRINT_SIZE.width - margin) / wide, (PRINT_SIZE.height - margin / 2) / high);
    const size = { width: PRINT_SIZE.width, height: Math.min(PRINT_SIZE.height, Math.ceil(high * scale + margin)) };
    const drawn = drawNetwork(byId("printed-map"), viewAround(bounds.getCenter(), scale, size), this.lit, 2.5);
    this.tellUnnamed(drawn, byId("printed-map-note"), words.names_left_out_in_print);
  }

  /** The station under the pointer, or its name, or else a section. */
  itemAt(point) {
    if (!this.drawn) return null;
    const { at, visible, labels } = this.drawn;
    const nearest = (items, distance, reach) => {
      let best = null;
      for (const item of items) {
        const away = distance(item);
        if (away < reach) [best, reach] = [item, away];
      }
      return best;
    };
    const covers = ({ x, y, width, height }) => L.bounds([x, y], [x + width, y + height]).contains(point);
    const toStation = (station) => Math.hypot(at(station).x - point.x, at(station).y - point.y);
    const toSection = ({ ends }) => L.LineUtil.pointToSegmentDistance(point, at(ends[0]), at(ends[1]));
    return (
      nearest(visible, toStation, PICK_PIXELS / 2) ??
      labels.find(covers)?.station ??
      nearest(visible, toStation, PICK_PIXELS) ??
      nearest(sections, toSection, PICK_PIXELS / 2)
    );
  }

  showTip(point) {
    const [item, tip] = [this.itemAt(point), byId("map-tip")];
    byId("map").classList.toggle("pointing", Boolean(item));
    tip.hidden = !item;
    if (!item) return;
    tip.textContent = item.name;
    tip.style.left = `${Math.max(0, Math.min(point.x + 14, this.map.getSize().x - tip.offsetWidth - 4))}px`;
    tip.style.top = `${Math.max(0, point.y - 32)}px`;
  }
}

function viewAround(centre, scale, { width, height }) {
  return { width, height, scale, x: width / 2 - centre.lng * scale, y: height / 2 + centre.lat * scale };
}
