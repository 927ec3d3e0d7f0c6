// The box that finds a station by part of its name or code.

import { words } from "#scripts/common/data.js";
import { byId, element } from "#scripts/common/elements.js";
import { matchingFirst } from "#scripts/common/ordering.js";
import { searchKey } from "#scripts/common/text.js";
import { stationsByImportance } from "#scripts/plan/queries.js";

const MAX_SUGGESTIONS = 8;
const STEPS_BY_KEY = { ArrowDown: 1, ArrowUp: -1 };

// Made at the first search, so that a national plan opens sooner.
let searchIndex = null;

/** Whole names and codes first, then those that start with the query, then those that have it anywhere. */
function findStations(query) {
  searchIndex ??= stationsByImportance.map((station) => ({
    station,
    keys: [searchKey(station.name), searchKey(station.code)],
  }));
  let entries = searchIndex.filter(({ keys }) => keys.some((key) => key.includes(query)));
  entries = matchingFirst(entries, ({ keys }) => keys.some((key) => key.startsWith(query)));
  entries = matchingFirst(entries, ({ keys }) => keys.includes(query));
  return entries.slice(0, MAX_SUGGESTIONS).map((entry) => entry.station);
}

export class StationSearch {
  constructor(onPick) {
    this.onPick = onPick;
    this.input = byId("search");
    this.list = byId("suggestions");
    this.suggestions = [];
    this.activePlace = 0;

    this.input.addEventListener("input", () => this.suggest());
    this.input.addEventListener("keydown", (event) => this.handleKey(event));
    this.input.addEventListener("blur", () => this.showList({ open: false }));
    // The box keeps the focus, so that the list is still there when the click ends.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  focus() {
    this.input.focus();
  }

  suggest() {
    const query = searchKey(this.input.value);
    this.suggestions = query ? findStations(query) : [];
    this.activePlace = 0;
    this.showList({ open: query !== "" });
  }

  handleKey(event) {
    const count = this.suggestions.length;
    // While Chinese is being typed, these keys choose among characters.
    if (count === 0 || event.isComposing) return;
    const step = STEPS_BY_KEY[event.key];
    if (step) {
      event.preventDefault();
      this.activePlace = (this.activePlace + step + count) % count;
      this.showList({ open: true });
    } else if (event.key === "Enter") {
      this.pick(this.suggestions[this.activePlace]);
    }
  }

  pick(station) {
    this.input.value = "";
    this.suggestions = [];
    this.showList({ open: false });
    this.onPick(station);
  }

  showList({ open }) {
    const options = this.suggestions.map((station, place) => this.makeOption(station, place));
    const activeId = open && options.length > 0 ? options[this.activePlace].id : "";
    if (options.length === 0) options.push(element("li", {}, words.no_station));
    this.list.hidden = !open;
    this.list.replaceChildren(...options);
    this.input.setAttribute("aria-expanded", open);
    this.input.setAttribute("aria-activedescendant", activeId);
  }

  makeOption(station, place) {
    const attributes = {
      id: `suggestion-${place}`,
      role: "option",
      "aria-selected": place === this.activePlace,
      click: () => this.pick(station),
    };
    const remarks = [];
    if (station.code) remarks.push(station.code);
    if (station.yard) remarks.push(words.yard);
    const smallPrint = remarks.length > 0 ? element("small", {}, remarks.join(" · ")) : null;
    return element("li", attributes, station.name, smallPrint);
  }
}
