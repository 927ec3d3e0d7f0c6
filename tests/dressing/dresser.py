"""One seeded instance, and the workbook in which someone might keep it."""

import random
from itertools import permutations

from dressing.books import Page, Styled
from dressing.flow_tables import SHAPES, matrix, plain_list
from dressing.wordings import LANGUAGES, WORDINGS

TONNES_PER_CAR = 50


class Dresser:
    """`twin` is the instance that the `pages` mean, and `kinds` names the layouts that were drawn."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.language = seed % len(LANGUAGES)
        self.kinds = [LANGUAGES[self.language]]
        self.names = self.random.sample(self.all("names"), self.random.randint(4, 7))
        self.pairs = list(permutations(self.names, 2))
        self.pair_mark = self.random.choice("–→-")
        self.blank = self.random.choice([None, None, "–", "x"])
        self.twin = {"stations": [], "sections": [], "flows": []}
        self.settings = []
        # The sentences that stand above or under the flows, and their footnotes.
        self.notes = []
        self.footnotes = []

        stations = self._stations()
        sections = self._sections()
        flows = self._flows()
        if self.chance(0.12, "sections under the flows") and not flows[0].filtered:
            flows[-1].add(Page("", [[], [self.say("section lengths")]])).add(sections)
            self.pages = [stations, *flows]
        else:
            self.pages = [stations, sections, *flows]
        if self.settings:
            header = [self.say("setting"), self.say("value"), self.say("unit")]
            self.pages.append(Page(self.say("settings"), [header, *self.settings]))

    def all(self, key):
        return WORDINGS[key][self.language].split("|")

    def say(self, key):
        return self.random.choice(self.all(key))

    def chance(self, share, kind):
        is_drawn = self.random.random() < share
        if is_drawn:
            self.kinds.append(kind)
        return is_drawn

    def choose(self, kind, **weights):
        [choice] = self.random.choices(list(weights), list(weights.values()))
        self.kinds.append(f"{kind}: {choice}")
        return choice

    def figure(self, cars):
        """About so many cars a day, as the sheet writes them."""
        exact = cars / self._cars_per_figure
        return round(exact, 1) if self._multiple > 1 else round(exact)

    def split(self, figure):
        first = round(figure * self.random.uniform(0.5, 0.9), 1 if self._multiple > 1 else None)
        return first, round(figure - first, 1)

    def total(self, figures):
        return round(sum(figures), 1)

    def marked(self, figure):
        """Now and then with a footnote's mark."""
        if not self._mark_style or len(self.footnotes) == 2 or self.random.random() > 0.15:
            return figure
        index = len(self.footnotes)
        mark = {"raised": "¹²", "typed": "¹²", "circled": "①②", "stars": ("*", "**")}[self._mark_style][index]
        self.footnotes.append(f"{mark} {self.all('footnote')[index]}")
        return Styled(figure, raised=str(index + 1)) if self._mark_style == "raised" else f"{figure}{mark}"

    def _with_unit(self, name, unit):
        return f"{self.say(name)}, {self.say(unit)}"

    def _with_note(self, page, note):
        if self.random.random() < 0.6:
            return Page(page.title, [[note], []]).add(page)
        return page.add(Page("", [[], [note]]))

    def _stations(self):
        has_c = self.chance(0.3, "train length")
        unit_in = self.choose("minutes", no=6, header=1, note=3, column=1, format=1, cell=1)
        header = [self.say("station"), self.say("c" if has_c else "cm"), self.say("processing")]
        if unit_in in ("no", "header"):
            header[2] = self._with_unit("processing", "h" if unit_in == "no" else "min")
        page = Page(self.say("stations"), [header + [self.say("unit")] * (unit_in == "column")])
        is_merged = self.chance(0.2, "merged costs") and unit_in != "column"
        minutes = self.say("min")
        for index, name in enumerate(self.names):
            accumulation = self.random.randint(85, 120) / 10 if has_c else self.random.randrange(420, 720, 10)
            if not (is_merged and index in (1, 2)):
                hours = self.random.randint(6, 12) / 2
            field = "accumulation_hours" if has_c else "accumulation_car_hours"
            self.twin["stations"].append({"id": name, field: accumulation, "processing_hours": hours})
            time = round(hours * 60)
            written = {"no": hours, "format": Styled(time, unit=minutes), "cell": f"{time} {minutes}"}.get(
                unit_in, time
            )
            page.rows.append([name, accumulation, None if is_merged and index in (1, 2) else written])
            page.rows[-1] += [minutes] * (unit_in == "column")
        page.merged += [(1, 2, 3, 2)] * is_merged
        if self.chance(0.25, "count of cars"):
            page.rows = [
                [*row, self.random.randint(200, 1500) if index else self.say("count")]
                for index, row in enumerate(page.rows)
            ]
        if self.chance(0.1, "row of means"):
            page.rows.append([self.say("average"), 9.9 if has_c else 555])
        if has_c:
            self._add_train_length()
        return self._with_note(page, self.say("in minutes")) if unit_in == "note" else page

    def _add_train_length(self):
        cars = self.random.randint(45, 65)
        self.twin["train_length"] = cars
        how = self.choose("train in", cars=3, metres=3, metres_in_name=2, with_car=3, bare_metres=1)
        car = 15 if how == "with_car" else 14
        name = self._with_unit("train length", "m") if how == "metres_in_name" else self.say("train length")
        unit = self.say("m") if how in ("metres", "with_car") else None
        self.settings.append([name, cars if how == "cars" else cars * car, unit])
        if how == "with_car":
            self.settings.append([self.say("car length"), car, unit])

    def _sections(self):
        in_metres = self.chance(0.1, "lengths in metres")
        has_speeds = self.chance(0.35, "merged speeds")
        length = self.say("length") if in_metres else self._with_unit("length", "km")
        page = Page(
            self.say("sections"), [[self.say("start"), self.say("end"), length] + [self.say("speed")] * has_speeds]
        )
        for index, name in enumerate(self.names[1:]):
            section = {"from": self.random.choice(self.names[: index + 1]), "to": name}
            section["length_km"] = self.random.randint(60, 220)
            page.rows.append([section["from"], name, section["length_km"] * (1000 if in_metres else 1)])
            if has_speeds:
                section["speed_kmh"] = 42 if index < 2 else 35
                page.rows[-1].append(section["speed_kmh"] if index in (0, 2) else None)
            self.twin["sections"].append(section)
        if has_speeds:
            page.merged = [(1, 3, 2, 3)] + [(3, 3, len(page.rows) - 1, 3)] * (len(page.rows) > 4)
        if self.chance(0.15, "total length"):
            page.rows.append([self.say("total"), None, sum(row[2] for row in page.rows[1:])])
        return self._with_note(page, self.say("in metres")) if in_metres else page

    def _choose_unit(self):
        days = int(self.choose("days", **{"1": 10, "7": 1, "31": 3, "365": 4}))
        said_in = self.choose("period in", header=4, note=6, nowhere=0.5 if days in (1, 365) else 0)
        in_tonnes = days == 365 and said_in == "note" and self.chance(0.25, "tonnes")
        self._multiple = 1000 if days == 365 and said_in != "nowhere" and self.chance(0.4, "thousands") else 1
        self._cars_per_figure = self._multiple / days / (TONNES_PER_CAR if in_tonnes else 1)
        self.cars_header = self.say(f"cars {days}" if said_in == "header" else "tonnes" if in_tonnes else "cars")
        self.notes += [self.say(f"period {days}")] * (said_in == "note")
        self.notes += [self.say("thousands")] * (self._multiple > 1)
        self.settings += [[self.say("load"), TONNES_PER_CAR]] * in_tonnes
        return said_in == "header" or in_tonnes

    def _flows(self):
        header_has_unit = self._choose_unit()
        self._mark_style = self.choose("marks", **{"": 12, "raised": 2, "typed": 1, "circled": 1, "stars": 1})
        [shape] = self.random.choices(list(SHAPES), list(SHAPES.values()))
        self.kinds.append(shape.__name__)
        is_symmetric = shape in (matrix, plain_list) and self.chance(0.06, "both ways")
        pairs = [pair for pair in self.pairs if not is_symmetric or pair < pair[::-1]]
        figures = {pair: self.figure(self.random.randint(15, 190)) for pair in pairs if self.random.random() < 0.8}
        for pair, figure in figures.items():
            for origin, final in (pair, pair[::-1])[: 1 + is_symmetric]:
                self.twin["flows"].append({"from": origin, "to": final, "cars": figure * self._cars_per_figure})
        self.notes += [self.say("both ways")] * is_symmetric

        tables = shape(self, figures)
        is_matrix = shape.__name__.startswith("matrix")
        title = self.cars_header if is_matrix and header_has_unit else self.say("title")
        if self.chance(0.35, "words of a report"):
            self.notes.append(self.say("aside"))
        notes_below = [note for note in self.notes if self.random.random() < 0.3]
        pages = []
        for table in tables:
            is_first = not pages
            has_own_notes = is_first or not is_matrix
            above = [title, *(note for note in self.notes if note not in notes_below)] if has_own_notes else []
            page = Page(table.title or self.say("flows"), [[line] for line in above] + [[]] * self.random.randint(0, 1))
            page.add(table, left=self.random.choice([0, 0, 0, 1]))
            below = [*(notes_below if has_own_notes else []), *(self.footnotes if is_first else [])]
            pages.append(page.add(Page("", [[]] * self.random.randint(0, 1) + [[line] for line in below])))
        self._add_what_follows(pages, shape, figures)
        return pages

    def _add_what_follows(self, pages, shape, figures):
        follows = self.choose(
            "then", nothing=12, last_year=4, old_sheet=1, hidden_sheet=1, second_table=0.5, signature=4
        )
        if follows == "signature":
            lines = [[name, "__________", "A. B."] for name in self.all("signature")]
            pages[-1].add(Page("", [[]] * self.random.randint(0, 2) + lines))
        elif follows != "nothing":
            others = {pair: self.figure(self.random.randint(15, 190)) for pair in figures}
            kept = (self.notes, self.footnotes, self.kinds, self._mark_style)
            self.notes, self.footnotes, self.kinds, self._mark_style = [], [], [], ""
            old = (matrix if shape.__name__.startswith("matrix") else plain_list)(self, others)[0]
            self.notes, self.footnotes, self.kinds, self._mark_style = kept
            old.filtered = False
            caption = self.say("second table" if follows == "second_table" else "last year")
            if follows in ("last_year", "second_table"):
                pages[-1].add(Page("", [[], [caption]])).add(old)
            else:
                is_hidden = follows == "hidden_sheet"
                pages.append(Page(f"{self.say('sheet')}9", [] if is_hidden else [[caption]], hidden=is_hidden).add(old))
