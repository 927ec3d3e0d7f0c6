// Each item has an address within the page, such as "#station-12". The item null stands for the whole plan.

import { allDestinations, flows, sections, stations } from "#scripts/plan/items.js";

const WHOLE_PLAN = "#whole-plan";
const ITEMS_BY_KIND = new Map([
  ["station", stations],
  ["section", sections],
  ["destination", allDestinations],
  ["flow", flows],
]);

export function addressOf(item) {
  return item ? `#${item.kind}-${item.index}` : WHOLE_PLAN;
}

/** An unknown address leads to the whole plan. */
export function itemAtAddress(address) {
  const parts = address.match(/^#(?<kind>\w+)-(?<index>\d+)$/)?.groups;
  if (!parts) return null;
  return ITEMS_BY_KIND.get(parts.kind)?.[parts.index] ?? null;
}
