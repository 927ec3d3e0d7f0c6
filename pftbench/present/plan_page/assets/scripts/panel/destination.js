// A destination's panel: its traffic, its cost, its route and its flows.

import { words } from "#scripts/common/data.js";
import { element } from "#scripts/common/elements.js";
import { heaviestFirst } from "#scripts/common/ordering.js";
import { fact, facts, flowsPart, heading, hint, panelTitle } from "#scripts/panel/parts.js";
import { flowsLeaving } from "#scripts/plan/revision.js";
import { changeBadge, links } from "#scripts/tables/cells.js";

// Of a longer route, only the ends and the yards are listed.
const MAX_STATIONS_LISTED = 12;

export function destinationPanel(destination) {
  const kind = destination.local ? words.local_destination : words.through_destination;
  return [
    panelTitle(kind, [destination.name, changeBadge(destination)]),
    destination.formed ? null : hint(words.dropped_figures),
    facts(
      fact(words.cars_a_day, destination.cars),
      fact(words.trains_a_day, destination.trains),
      fact(words.car_hours_a_day, destination.cost),
    ),
    routePart(destination),
    flowsPart(words.flows_carried, heaviestFirst(destination.flows)),
    flowsPart(words.flows_moved_off, flowsLeaving(destination)),
  ];
}

function routePart({ route, from, to }) {
  let listed = route;
  if (route.length > MAX_STATIONS_LISTED) {
    const yardsPassed = route.slice(1, -1).filter((station) => station.yard);
    listed = [from, ...yardsPassed, to];
  }
  const title = listed.length < route.length ? words.yards_on_route : words.route;
  return [heading(title), element("p", {}, links(listed, " → "))];
}
