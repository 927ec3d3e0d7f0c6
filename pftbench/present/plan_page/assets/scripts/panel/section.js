// A section's panel: its traffic, its limits and the destinations that run over it.

import { words } from "#scripts/common/data.js";
import { heaviestFirst } from "#scripts/common/ordering.js";
import { fill } from "#scripts/common/text.js";
import { drawnDestinationsPart, fact, facts, loadsPart, panelTitle } from "#scripts/panel/parts.js";
import { destinationsOver } from "#scripts/plan/queries.js";
import { links } from "#scripts/tables/cells.js";

export function sectionPanel(section, highlight) {
  const [first, second] = section.ends;
  return [
    panelTitle(section.closed ? words.closed_section : words.section, links(section.ends, " – ")),
    facts(
      fact(words.length_km, section.km),
      fact(fill(words.cars_towards, { station: second.name }), section.cars_out),
      fact(fill(words.cars_towards, { station: first.name }), section.cars_back),
    ),
    loadsPart(words.limits, section.loads, { withPlaces: true }),
    drawnDestinationsPart(words.running_here, heaviestFirst(destinationsOver(section)), highlight),
  ];
}
