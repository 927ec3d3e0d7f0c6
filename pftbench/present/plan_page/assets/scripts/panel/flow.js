// A flow's panel: its chain of destinations and its trip hours, and in a revision what they were before.

import { words } from "#scripts/common/data.js";
import { element } from "#scripts/common/elements.js";
import { preciseNumber } from "#scripts/common/text.js";
import { drawnDestination, fact, facts, heading, meterEntry, meterList, panelTitle } from "#scripts/panel/parts.js";
import { chainBefore, hoursBefore, hoursChange } from "#scripts/plan/revision.js";
import { links, meter } from "#scripts/tables/cells.js";

// Each is both a field of a flow and a key of `words`.
const TRIP_PARTS = ["waiting", "processing", "transit", "running"];

export function flowPanel(flow, highlight) {
  const title = panelTitle(words.flow, links([flow.from, flow.to], " → "));
  const cars = fact(words.cars_a_day, flow.cars);
  if (flow.chain.length === 0) return [title, facts(cars), element("p", {}, words.no_chain)];
  return [
    title,
    facts(cars, fact(words.trip_hours, flow.hours), fact(words.resortings, flow.chain.length - 1)),
    heading(words.chain),
    chainList(flow.chain, highlight),
    hoursPart(flow),
    inForcePart(flow, highlight),
  ];
}

function chainList(chain, highlight) {
  const legs = chain.map((destination) => element("li", {}, drawnDestination(destination, highlight)));
  return element("ol", { class: "chain" }, legs);
}

function hoursPart(flow) {
  const parts = TRIP_PARTS.filter((part) => flow[part] !== 0);
  const entries = parts.map((part) => {
    const hours = flow[part];
    return meterEntry(words[part], preciseNumber(hours), meter(hours / flow.hours));
  });
  return [flow.hours > 0 ? heading(words.hours_by_part) : null, meterList(entries)];
}

function inForcePart(flow, highlight) {
  const chain = chainBefore(flow);
  if (chain.length === 0) return [];
  return [
    heading(words.in_force),
    chainList(chain, highlight),
    facts(fact(words.hours_before, hoursBefore(flow)), fact(words.hours_change, hoursChange(flow))),
  ];
}
