// A table that sorts and filters its rows, and shows one page of them.

import { words } from "#scripts/common/data.js";
import { element } from "#scripts/common/elements.js";
import { matchingFirst } from "#scripts/common/ordering.js";
import { compareNames, fill, number, searchKey } from "#scripts/common/text.js";

const ROWS_PER_PAGE = 20;
const MAX_PRINTED_ROWS = 100;

const tablesByNode = new WeakMap();

/** Those that are now in the document. */
export function allTables() {
  return [...document.querySelectorAll(".paged")].map((node) => tablesByNode.get(node));
}

export class PagedTable {
  /** columns.js makes the `columns`. Put `node` into the document to show the table. */
  constructor(columns, rows, { rowsPerPage = ROWS_PER_PAGE, maxPrintedRows = MAX_PRINTED_ROWS } = {}) {
    this.columns = columns.filter((column) => !column.hidden);
    this.rows = rows;
    this.rowsPerPage = rowsPerPage;
    this.maxPrintedRows = maxPrintedRows;

    this.matchingRows = rows;
    this.page = 0;
    this.sortColumn = null;
    this.descending = false;
    this.queries = new Map(); // By column.
    this.searchKeys = new Map(); // By column, then by row.

    this.headers = new Map(this.columns.map((column) => [column, this.makeHeader(column)]));
    this.body = element("tbody");
    this.status = element("span", { role: "status" });
    this.previousButton = element("button", { click: () => this.turnPage(-1) }, words.previous);
    this.nextButton = element("button", { click: () => this.turnPage(1) }, words.next);
    this.pager = element("div", { class: "pager" }, this.status, this.previousButton, this.nextButton);
    this.node = this.makeNode(columns.filter((column) => column.filter));
    tablesByNode.set(this.node, this);
    this.showPage();
  }

  showPage() {
    this.showRows(this.page * this.rowsPerPage, this.rowsPerPage);
  }

  showForPrint() {
    this.showRows(0, this.maxPrintedRows);
  }

  makeNode(filterColumns) {
    const boxes = filterColumns.map((column) => this.makeFilterBox(column));
    const filters = boxes.length > 0 ? element("div", { class: "filters" }, boxes) : null;
    const head = element("thead", {}, element("tr", {}, [...this.headers.values()]));
    const scroller = element("div", { class: "scroller" }, element("table", {}, head, this.body));
    return element("div", { class: "paged" }, filters, scroller, this.pager);
  }

  makeHeader(column) {
    const button = element("button", { click: () => this.sortBy(column) }, column.title);
    return element("th", { scope: "col", class: alignmentOf(column) }, button);
  }

  makeFilterBox(column) {
    const label = fill(words.filter_by, { column: column.title });
    return element("input", {
      type: "search",
      placeholder: label,
      "aria-label": label,
      input: (event) => this.filterBy(column, event.target.value),
    });
  }

  makeRow(row) {
    const cells = this.columns.map((column) => element("td", { class: alignmentOf(column) }, column.cell(row)));
    return element("tr", {}, cells);
  }

  filterBy(column, text) {
    this.queries.set(column, searchKey(text));
    this.update();
  }

  /** Numbers start with the largest and text with the first. A second click turns the order round. */
  sortBy(column) {
    if (column === this.sortColumn) {
      this.descending = !this.descending;
    } else {
      this.headers.get(this.sortColumn)?.removeAttribute("aria-sort");
      this.sortColumn = column;
      this.descending = Boolean(column.numeric);
    }
    this.headers.get(column).setAttribute("aria-sort", this.descending ? "descending" : "ascending");
    this.update();
  }

  turnPage(step) {
    const lastPage = Math.ceil(this.matchingRows.length / this.rowsPerPage) - 1;
    this.page = Math.max(0, Math.min(this.page + step, lastPage));
    this.showPage();
  }

  update() {
    let rows = this.rows;
    for (const [column, query] of this.queries) {
      if (query) rows = this.filtered(rows, column, query);
    }
    this.matchingRows = this.sortColumn ? sorted(rows, this.sortColumn, this.descending) : rows;
    this.page = 0;
    this.showPage();
  }

  filtered(rows, column, query) {
    if (!this.searchKeys.has(column)) {
      this.searchKeys.set(column, new Map(this.rows.map((row) => [row, searchKey(column.value(row))])));
    }
    const keys = this.searchKeys.get(column);
    const found = rows.filter((row) => keys.get(row).includes(query));
    // Station 71 comes before 171 and 710.
    return matchingFirst(found, (row) => keys.get(row) === query);
  }

  showRows(start, maxCount) {
    const rows = this.matchingRows.slice(start, start + maxCount);
    const end = start + rows.length;
    this.body.replaceChildren(...rows.map((row) => this.makeRow(row)));
    this.status.textContent = rows.length > 0 ? this.describeRange(start, end) : words.no_rows;
    // Not `disabled`, which would take the keyboard's focus away.
    this.previousButton.setAttribute("aria-disabled", start === 0);
    this.nextButton.setAttribute("aria-disabled", end === this.matchingRows.length);
    this.pager.hidden = rows.length > 0 && rows.length === this.rows.length;
  }

  describeRange(start, end) {
    const count = this.matchingRows.length;
    const total = this.rows.length;
    const sentence = count < total ? words.rows_filtered : words.rows_shown;
    return fill(sentence, { first: start + 1, last: end, count: number(count), total: number(total) });
  }
}

function alignmentOf(column) {
  return column.numeric ? "n" : "";
}

/** Rows without a value come last either way. */
function sorted(rows, column, descending) {
  const compare = column.numeric ? compareNumbers : compareNames;
  const sign = descending ? -1 : 1;
  const entries = rows.map((row) => ({ row, value: column.value(row) }));
  const blank = entries.filter((entry) => entry.value === null);
  const filled = entries.filter((entry) => entry.value !== null);
  filled.sort((a, b) => sign * compare(a.value, b.value));
  return [...filled, ...blank].map((entry) => entry.row);
}

/** A share of a limit may be infinite, and the difference of two such is not a number. */
function compareNumbers(a, b) {
  return a === b ? 0 : a - b;
}
