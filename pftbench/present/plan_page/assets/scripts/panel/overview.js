// The panel when nothing is chosen: the destinations that the map shows, and the fullest limits.

import { words } from "#scripts/common/data.js";
import { drawnDestinationsPart, hint, loadsPart } from "#scripts/panel/parts.js";
import { loads } from "#scripts/plan/items.js";
import { throughDestinations } from "#scripts/plan/queries.js";
import { changes } from "#scripts/plan/revision.js";

const MAX_LOADS = 5;

export function overviewPanel(highlight) {
  const drawn = highlight.lines.map((line) => line.destination);
  return [
    hint(words.how_to_use),
    drawnDestinationsPart(titleOf(drawn), drawn, highlight),
    loadsPart(words.fullest_limits, loads.slice(0, MAX_LOADS), { withPlaces: true }),
  ];
}

function titleOf(drawn) {
  if (changes.length > 0) return words.changes;
  return drawn.length === throughDestinations.length ? words.through_destinations : words.heaviest_destinations;
}
