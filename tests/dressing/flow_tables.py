"""The shapes of a table of flows. Each takes a Dresser and the figures by pair, and gives its pages."""

from itertools import groupby

from dressing.books import Page, Styled


def plain_list(d, figures):
    is_paired = d.chance(0.25, "pair in one cell")
    rows = [[*(_paired(d, pair) if is_paired else pair), d.marked(figure)] for pair, figure in figures.items()]
    header = [d.say("pair")] if is_paired else [d.say("from"), d.say("to")]
    header.append(d.cars_header)
    if d.chance(0.3, "foreign column"):
        header.append(d.say("foreign"))
        rows = [[*row, d.random.randint(10, 900)] for row in rows]
    page = Page("", [header, *rows])
    _add_cancelled_rows(d, page, [pair for pair in d.pairs if pair not in figures], is_paired)
    if d.chance(0.3, "total"):
        page.rows.append([d.say("total"), *[None] * (not is_paired), d.total(figures.values())])
    if d.chance(0.2, "numbered rows"):
        numbers = ["№", *range(1, len(page.rows))]
        page.rows = [[number, *row] for number, row in zip(numbers, page.rows, strict=True)]
    return [page]


def _paired(d, pair):
    return [f"{pair[0]} {d.pair_mark} {pair[1]}"]


def _add_cancelled_rows(d, page, free_pairs, is_paired):
    how = d.choose("cancelled rows", none=12, struck=3, struck_cars=1, hidden=2, filtered=1)
    for pair in free_pairs[:2] if how != "none" else ():
        row = [*(_paired(d, pair) if is_paired else pair), d.figure(d.random.randint(10, 200))]
        if how == "struck":
            row = [Styled(cell, struck=True) for cell in row]
        elif how == "struck_cars":
            row[-1] = Styled(row[-1], struck=True)
        position = d.random.randint(max(page.hidden_rows, default=0) + 1, len(page.rows))
        page.rows.insert(position, row)
        if how in ("hidden", "filtered"):
            page.hidden_rows.add(position)
    page.filtered = how == "filtered"


def _by_origin(figures):
    return [(origin, list(group)) for origin, group in groupby(figures.items(), key=lambda item: item[0][0])]


def grouped_list(d, figures):
    """The origin is written once, and the groups may have headings and subtotals."""
    origin_is = d.choose("origin", merged=3, first=3, ditto=1, repeated=2, heading=2, heading_only=2)
    has_subtotals = d.chance(0.5, "subtotals")
    heading = d.say("flows from")
    subtotal = d.say("subtotal")
    ditto = d.say("ditto")
    page = Page("", [[d.say("from"), d.say("to"), d.cars_header]])
    for origin, group in _by_origin(figures):
        if origin_is.startswith("heading"):
            page.rows.append([heading.format(origin)])
        if origin_is == "merged" and len(group) > 1:
            page.merged.append((len(page.rows), 0, len(page.rows) + len(group) - 1, 0))
        for index, ((_, final), figure) in enumerate(group):
            later = {"repeated": origin, "heading": origin, "ditto": ditto}.get(origin_is)
            page.rows.append([later if index else origin, final, d.marked(figure)])
        if has_subtotals:
            page.rows.append([subtotal.format(origin), None, d.total(figure for _, figure in group)])
    if has_subtotals:
        page.rows.append([d.say("total"), None, d.total(figures.values())])
    if origin_is == "heading_only":
        page.rows = [row if len(row) == 1 else [row[1] or row[0], row[2]] for row in page.rows]
    return [page]


def list_with_return(d, figures):
    pairs = [pair for pair in d.pairs if pair < pair[::-1] and (pair in figures or pair[::-1] in figures)]
    rows = [[*pair, figures.get(pair), figures.get(pair[::-1])] for pair in pairs]
    return [_with_subcolumns(d, [d.say("there"), d.say("back")], rows)]


def list_by_load(d, figures):
    parts = {pair: d.split(figure) for pair, figure in figures.items()}
    rows = [[*pair, *parts[pair]] for pair in figures]
    names = [d.say("loaded"), d.say("empty")]
    if d.chance(0.5, "total column"):
        names.append(d.say("total"))
        rows = [[*row, figure] for row, figure in zip(rows, figures.values(), strict=True)]
    return [_with_subcolumns(d, names, rows)]


def _with_subcolumns(d, names, rows):
    ends = [d.say("from"), d.say("to")]
    if d.chance(0.5, "two-row header"):
        merged = [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 1 + len(names))]
        return Page("", [[*ends, d.cars_header], [None, None, *names], *rows], merged)
    return Page("", [[*ends, *(f"{d.cars_header}, {name.lower()}" for name in names)], *rows])


def list_by_goods(d, figures):
    is_overlapping = d.chance(0.7, "of which")
    repeats_ends = d.chance(0.6, "ends repeated")
    whole = d.say("all goods")
    part = d.say("of which") if is_overlapping else "{}"
    rows = []
    for pair, figure in figures.items():
        first, second = d.split(figure)
        shares = [(part.format(d.all("cargo")[0]), first), (d.all("cargo")[1], second)]
        lines = [(whole, figure), *shares[: d.random.randint(0, 2)]] if is_overlapping else shares
        rows += [[*(pair if repeats_ends or not index else (None, None)), *line] for index, line in enumerate(lines)]
    return [Page("", [[d.say("from"), d.say("to"), d.say("goods"), d.cars_header], *rows])]


def sheet_for_each_origin(d, figures):
    heading = d.say("flows from")
    has_origin_column = d.chance(0.3, "origin column")
    header = [d.say("from"), d.say("to"), d.cars_header]
    pages = []
    for origin, group in _by_origin(figures):
        rows = [header, *([*pair, figure] for pair, figure in group)]
        pages.append(Page(heading.format(origin)[-31:], rows if has_origin_column else [row[1:] for row in rows]))
    return pages


def sheet_for_each_direction(d, figures):
    header = [d.say("from"), d.say("to"), d.cars_header]
    pages = []
    for title, is_up in zip(d.all("directions"), (True, False), strict=True):
        rows = [[*pair, figure] for pair, figure in figures.items() if (pair < pair[::-1]) == is_up]
        pages += [Page(title, [header, *rows])] if rows else []
    return pages


def matrix(d, figures):
    turned_by = d.choose("reversed", no=6, said_so=1, sentence=3, corner=1, labels=2)
    is_turned = turned_by not in ("no", "said_so")
    by_cell = {pair[::-1] if is_turned else pair: figure for pair, figure in figures.items()}
    if turned_by in ("sentence", "said_so"):
        d.notes.append(d.say("reversed" if is_turned else "straight"))
    corners = {"corner": f"{d.say('to')} \\ {d.say('from')}", "no": f"{d.say('from')} \\ {d.say('to')}"}
    corner = corners.get(turned_by) if turned_by == "corner" or d.random.random() < 0.7 else None
    second_row = d.choose("second header row", none=5, codes_below=2, codes_above=1, regions=1)
    cut = d.random.randint(2, len(d.names) - 1) if d.chance(0.35, "continued") else len(d.names)
    has_totals = d.chance(0.3, "matrix totals")
    blocks = [
        _block(d, by_cell, columns, corner, "labels" if turned_by == "labels" else second_row, has_totals)
        for columns in (d.names[:cut], d.names[cut:])
        if columns
    ]
    if len(blocks) == 1:
        return blocks
    caption = [[d.say("continued")]] if d.random.random() < 0.7 else []
    if d.chance(0.5, "on the next sheet"):
        return [blocks[0], Page(f"{d.say('sheet')}7", caption).add(blocks[1])]
    return [blocks[0].add(Page("", [[], *caption])).add(blocks[1])]


def _block(d, by_cell, columns, corner, second_row, has_totals):
    rows = [[corner, *columns]]
    for name in d.names:
        rows.append(
            [name, *(d.marked(by_cell[name, other]) if (name, other) in by_cell else d.blank for other in columns)]
        )
    if has_totals:
        total = d.say("total")
        rows[0].append(total)
        for name, row in zip(d.names, rows[1:], strict=True):
            row.append(d.total(by_cell.get((name, other), 0) for other in columns))
        rows.append([total, *(d.total(by_cell.get((name, other), 0) for name in d.names) for other in columns)])
    codes = [3010 + 170 * d.names.index(name) for name in columns]
    if second_row == "codes_below":
        return Page("", [rows[0], [d.random.choice([None, d.say("code")]), *codes], *rows[1:]])
    if second_row == "codes_above":
        return Page("", [[None, *codes], *rows])
    if second_row == "regions" and len(columns) > 2:
        north, south = d.all("regions")
        return Page("", [[None, north, None, south], *rows], [(0, 1, 0, 2)])
    if second_row == "labels":
        rows = [[d.say("to") if index == 1 else None, *row] for index, row in enumerate(rows)]
        return Page("", [[None, None, d.say("from")], *rows], [(2, 0, len(d.names) + 1, 0)])
    return Page("", rows)


def matrix_by_load(d, figures):
    """Loaded and empty cars in one cell, or in a row or a column each."""
    how = d.choose("loads", slash=2, lines=2, rows=2, columns=2)
    parts = {pair: d.split(figure) for pair, figure in figures.items()}
    corner = f"{d.say('from')} \\ {d.say('to')}"
    loads = [d.say("loaded"), d.say("empty")]
    grid = [[parts.get((name, other), (None, None)) for other in d.names] for name in d.names]
    if how == "rows":
        page = Page("", [[corner, None, *d.names]])
        for name, cells in zip(d.names, grid, strict=True):
            page.merged.append((len(page.rows), 0, len(page.rows) + 1, 0))
            page.rows += [
                [name, loads[0], *(cell[0] for cell in cells)],
                [None, loads[1], *(cell[1] for cell in cells)],
            ]
        return [page]
    if how == "columns":
        header = [[corner, *(cell for name in d.names for cell in (name, None))], [None, *loads * len(d.names)]]
        rows = [[name, *(part for cell in cells for part in cell)] for name, cells in zip(d.names, grid, strict=True)]
        return [Page("", header + rows, [(0, 1 + 2 * index, 0, 2 + 2 * index) for index in range(len(d.names))])]
    if not d.chance(0.15, "two numbers unexplained"):
        d.notes.append(d.say("loaded over empty"))
    mark = "/" if how == "slash" else "\n"
    rows = [
        [name, *(None if loaded is None else f"{loaded}{mark}{empty}" for loaded, empty in cells)]
        for name, cells in zip(d.names, grid, strict=True)
    ]
    return [Page("", [[corner, *d.names], *rows])]


SHAPES = {
    plain_list: 6,
    grouped_list: 4,
    list_with_return: 2,
    list_by_load: 2,
    list_by_goods: 2,
    sheet_for_each_origin: 1,
    sheet_for_each_direction: 1,
    matrix: 7,
    matrix_by_load: 2,
}
