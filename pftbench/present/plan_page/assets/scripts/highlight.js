// What lights up on the map for the chosen item.

const COLOURS = {
  ink: "#1d2730", track: "#b4bfca", faintTrack: "#d3dae1", yard: "#33475b", minor: "#7b8794", paper: "#f8fafb",
  near: "#e69f00", broken: "#c62828", form: "#00875f", drop: "#b0359b", other: "#7fa6c4",
};
// No red or amber: those mark limits.
const ROUTE_COLOURS = ["#0072b2", "#009e73", "#b0359b", "#8a5a2b", "#56b4e9", "#5b46b5", "#7d9a12", "#e07fb0"];
const MAX_CHANGES_SIDE_BY_SIDE = 24;

/** `lines` run side by side in their own colours; the `rest` share one thin line. `named` get their names first. */
function highlightOf(item) {
  if (!item) return overviewHighlight();
  if (item.kind === "station") {
    const dropped = changes.filter((d) => d.change === "drop" && d.from === item);
    return highlight(heaviestFirst(item.formed), [item], dropped);
  }
  if (item.kind === "section") return highlight(heaviestFirst(destinationsOver(item)), item.ends);
  if (item.kind === "flow") {
    const left = item.before?.chain.filter((destination) => !item.chain.includes(destination)) ?? [];
    return highlight(item.chain, [item.from, item.to], left);
  }
  return item.formed ? highlight([item], [item.from, item.to]) : highlight([], [item.from, item.to], [item]);
}

function highlight(shown, chosen, former = []) {
  const palette = former.length ? ROUTE_COLOURS.filter((colour) => colour !== COLOURS.drop) : ROUTE_COLOURS;
  const lines = [
    ...shown.slice(0, palette.length).map((destination, k) => ({ destination, colour: palette[k] })),
    ...former.map((destination) => ({ destination, colour: COLOURS.drop, dashed: true })),
  ];
  const named = [...chosen, ...[...shown, ...former].flatMap((destination) => [destination.from, destination.to])];
  return { lines, rest: shown.slice(palette.length), chosen, named: new Set(named), sideBySide: true };
}

const throughDestinations = heaviestFirst(destinations.filter((destination) => !destination.local));

function overviewHighlight() {
  if (!changes.length) return highlight(throughDestinations.slice(0, ROUTE_COLOURS.length), []);
  const lines = changes.map((d) => ({ destination: d, colour: COLOURS[d.change], dashed: d.change === "drop" }));
  const named = new Set(changes.flatMap((destination) => [destination.from, destination.to]));
  return { lines, rest: [], chosen: [], named, sideBySide: changes.length <= MAX_CHANGES_SIDE_BY_SIDE };
}

/** A sample of the destination's line on the map. */
function swatch(destination, lit) {
  const line = lit.lines.find((candidate) => candidate.destination === destination);
  const style = `border-top: 4px ${line?.dashed ? "dotted" : "solid"} ${line?.colour ?? COLOURS.other}`;
  return element("span", { class: "swatch", style });
}
