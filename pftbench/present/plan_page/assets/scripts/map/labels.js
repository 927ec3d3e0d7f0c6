// Writes the stations' names on the map, the most important first, while there is room.

import { COLOURS } from "#scripts/map/colours.js";
import { nearestPointOf } from "#scripts/map/geometry.js";
import { LabelPlacer } from "#scripts/map/label_placer.js";
import { strokePaths } from "#scripts/map/pen.js";
import { isMajor } from "#scripts/plan/queries.js";

// In pixels. A longer name is squeezed.
const LABEL_HEIGHT = 14;
const MAX_LABEL_WIDTH = 220;
const AREA_PER_LABEL = 6000;
const HALO_WIDTH = 3.5;
const TIE_WIDTH = 1.2;
const FONTS = {
  highlighted: "700 12.5px system-ui, sans-serif",
  major: "500 12px system-ui, sans-serif",
  minor: "11px system-ui, sans-serif",
};

// By font and name, because the map is drawn again at every step of a drag.
const measuredWidths = new Map();

/** Gives the labels that it drew. */
export function drawLabels(pen, scene) {
  const placer = new LabelPlacer(scene);
  const maxLabels = (scene.size.width * scene.size.height) / AREA_PER_LABEL;
  const labels = [];

  function labelEach(stations) {
    for (const station of stations) {
      if (labels.length >= maxLabels) return;
      pen.font = fontOf(station, scene);
      const label = placer.place(station, { width: widthOf(pen, station.name), height: LABEL_HEIGHT });
      if (!label) continue;
      drawLabel(pen, scene, label);
      labels.push(label);
    }
  }

  const drawn = new Set(scene.drawnStations);
  const highlighted = [...scene.highlight.namedStations].filter((station) => drawn.has(station));
  const others = scene.drawnStations.filter((station) => !scene.isHighlighted(station));
  // In a crowd, the names that the reader asked for may cover other stations, and any name may cover a minor one.
  const isCrowded = drawn.size >= maxLabels;
  placer.keepClear(isCrowded ? highlighted : drawn);
  labelEach(highlighted);
  placer.keepClear(others.filter(isMajor));
  labelEach(others);
  return labels;
}

function fontOf(station, scene) {
  if (scene.isHighlighted(station)) return FONTS.highlighted;
  return isMajor(station) ? FONTS.major : FONTS.minor;
}

function colourOf(station, scene) {
  if (scene.isHighlighted(station)) return COLOURS.ink;
  return isMajor(station) && !scene.hasChoice ? COLOURS.ink : COLOURS.faintInk;
}

/** In the pen's present font. */
function widthOf(pen, name) {
  const key = pen.font + name;
  if (!measuredWidths.has(key)) measuredWidths.set(key, pen.measureText(name).width);
  return Math.min(MAX_LABEL_WIDTH, measuredWidths.get(key));
}

function drawLabel(pen, scene, label) {
  const { station } = label;
  if (label.tied) {
    const own = scene.pixelOf(station);
    strokePaths(pen, [[own, nearestPointOf(label, own)]], { colour: COLOURS.ink, width: TIE_WIDTH });
  }
  const middleY = label.y + label.height / 2;
  pen.textBaseline = "middle";
  pen.strokeStyle = COLOURS.background;
  pen.lineWidth = HALO_WIDTH;
  pen.strokeText(station.name, label.x, middleY, MAX_LABEL_WIDTH);
  pen.fillStyle = colourOf(station, scene);
  pen.fillText(station.name, label.x, middleY, MAX_LABEL_WIDTH);
}
