// A table that sorts, filters and shows one page of its rows.

const MAX_PRINTED_ROWS = 100;

function textColumn(title, value, cell = value, filter = false) {
  return { title, value, cell, filter };
}

function filterOnly(title, value) {
  return { title, value, filter: true };
}

function linkColumn(title, item, filter = false) {
  return textColumn(title, (row) => item(row).name, (row) => link(item(row)), filter);
}

function numberColumn(title, value, cell = (row) => number(value(row))) {
  return { title, value, cell, numeric: true };
}

class PagedTable {
  constructor(columns, rows, { pageSize = 20, printedRows = MAX_PRINTED_ROWS } = {}) {
    Object.assign(this, { rows, pageSize, printedRows, shown: rows, page: 0 });
    this.columns = columns.filter((column) => column.cell);
    this.queries = new Map();
    this.searchTexts = new Map();
    this.headers = this.columns.map((column) => this.header(column));
    this.body = element("tbody");
    this.count = element("span", { role: "status" });
    this.previous = element("button", { click: () => this.turn(-1) }, words.previous);
    this.next = element("button", { click: () => this.turn(1) }, words.next);
    this.pager = element("div", { class: "pager" }, this.count, this.previous, this.next);
    const filters = columns.filter((column) => column.filter).map((column) => this.filterBox(column));
    const table = element("table", {}, element("thead", {}, element("tr", {}, this.headers)), this.body);
    this.node = element(
      "div",
      { class: "paged" },
      filters.length && element("div", { class: "filters" }, filters),
      element("div", { class: "scroller" }, table),
      this.pager,
    );
    this.node.pagedTable = this;
    this.show();
  }

  header(column) {
    const button = element("button", { click: () => this.sortBy(column) }, column.title);
    return element("th", { scope: "col", class: column.numeric ? "n" : "" }, button);
  }

  filterBox(column) {
    const label = fill(words.filter_by, { column: column.title });
    const input = (event) => {
      this.queries.set(column, folded(event.target.value));
      this.update();
    };
    return element("input", { type: "search", placeholder: label, "aria-label": label, input });
  }

  sortBy(column) {
    this.descending = column === this.sorted ? !this.descending : Boolean(column.numeric);
    this.sorted = column;
    this.headers.forEach((header) => header.removeAttribute("aria-sort"));
    this.headers[this.columns.indexOf(column)].setAttribute("aria-sort", this.descending ? "descending" : "ascending");
    this.update();
  }

  update() {
    let rows = this.rows;
    for (const [column, query] of this.queries) {
      if (!query) continue;
      if (!this.searchTexts.has(column)) {
        this.searchTexts.set(column, new Map(this.rows.map((row) => [row, folded(column.value(row))])));
      }
      const texts = this.searchTexts.get(column);
      const found = rows.filter((row) => texts.get(row).includes(query));
      // Station 71 comes before 171 and 710.
      rows = found.sort((a, b) => (texts.get(b) === query) - (texts.get(a) === query));
    }
    this.shown = this.sorted ? this.inOrder(rows) : rows;
    this.page = 0;
    this.show();
  }

  /** Rows without a value come last either way. */
  inOrder(rows) {
    const keyed = rows.map((row) => ({ row, key: this.sorted.value(row) }));
    const compare = this.sorted.numeric ? (a, b) => (a > b) - (a < b) : collator.compare;
    const sign = this.descending ? -1 : 1;
    keyed.sort((a, b) => (a.key === null) - (b.key === null) || sign * compare(a.key, b.key));
    return keyed.map(({ row }) => row);
  }

  turn(step) {
    this.page = Math.max(0, Math.min(this.page + step, Math.ceil(this.shown.length / this.pageSize) - 1));
    this.show();
  }

  show(printing = false) {
    const first = printing ? 0 : this.page * this.pageSize;
    const rows = this.shown.slice(first, first + (printing ? this.printedRows : this.pageSize));
    const cells = (row) => this.columns.map((c) => element("td", { class: c.numeric ? "n" : "" }, c.cell(row)));
    this.body.replaceChildren(...rows.map((row) => element("tr", {}, cells(row))));
    const last = first + rows.length;
    const counts = { first: first + 1, last, count: number(this.shown.length), total: number(this.rows.length) };
    const sentence = this.shown.length < this.rows.length ? words.rows_filtered : words.rows_shown;
    this.count.textContent = rows.length ? fill(sentence, counts) : words.no_rows;
    // Not `disabled`, which would take the keyboard's focus away.
    this.previous.setAttribute("aria-disabled", first === 0);
    this.next.setAttribute("aria-disabled", last === this.shown.length);
    this.pager.hidden = rows.length > 0 && rows.length === this.rows.length;
  }
}
