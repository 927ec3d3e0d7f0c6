// The panel beside the map, which tells all about the chosen item.

import { flattened } from "#scripts/common/elements.js";
import { destinationPanel } from "#scripts/panel/destination.js";
import { flowPanel } from "#scripts/panel/flow.js";
import { overviewPanel } from "#scripts/panel/overview.js";
import { sectionPanel } from "#scripts/panel/section.js";
import { stationPanel } from "#scripts/panel/station.js";

const PANELS_BY_KIND = {
  station: stationPanel,
  section: sectionPanel,
  destination: destinationPanel,
  flow: flowPanel,
};

/** The panel's elements. Destinations get the colours that `highlight` gives them on the map. */
export function panelOf(item, highlight) {
  if (!item) return flattened(overviewPanel(highlight));
  const itemPanel = PANELS_BY_KIND[item.kind];
  return flattened(itemPanel(item, highlight));
}
