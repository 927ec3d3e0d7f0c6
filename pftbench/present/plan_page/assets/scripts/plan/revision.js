// How the plan differs from the plan in force. On a page that shows no revision, all these lists are empty.

import { data } from "#scripts/common/data.js";
import { heaviestFirst, matchingFirst } from "#scripts/common/ordering.js";
import { allDestinations, destinationsAt, flows, locateLimit, recordsOf } from "#scripts/plan/items.js";

/** The forced drops, then the destinations to form, then the other drops. */
export const changes = matchingFirst(
  matchingFirst(
    heaviestFirst(allDestinations.filter((destination) => destination.change)),
    (destination) => destination.change === "form",
  ),
  (destination) => destination.forced,
);

/** Dropped because their routes have left the network. They have no `route`, and cannot be chosen. */
export const goneDestinations = data.gone_routes.map((names) => ({
  name: names.join(" → "),
  change: "drop",
  cars: null,
}));

export const movedFlows = data.moved_flows.map((index) => flows[index]);
export const slowerFlows = data.slower_flows.map((index) => flows[index]);

export const relievedLimits = recordsOf(data.relieved_limits);
relievedLimits.forEach(locateLimit);

const tripsInForce = new Map();
for (const { flow, chain, hours } of recordsOf(data.trips_in_force)) {
  tripsInForce.set(flows[flow], { chain: destinationsAt(chain), hours });
}

/** Under the plan in force. It is empty unless the flow moves or gets slower. */
export function chainBefore(flow) {
  return tripsInForce.get(flow)?.chain ?? [];
}

export function hoursBefore(flow) {
  return tripsInForce.get(flow)?.hours ?? null;
}

export function hoursChange(flow) {
  const before = hoursBefore(flow);
  return flow.hours === null || before === null ? null : flow.hours - before;
}

export function destinationsLeftBy(flow) {
  return chainBefore(flow).filter((destination) => !flow.chain.includes(destination));
}

export function flowsLeaving(destination) {
  return movedFlows.filter((flow) => destinationsLeftBy(flow).includes(destination));
}

export function droppedAt(station) {
  return changes.filter((destination) => destination.change === "drop" && destination.from === station);
}
