"""The words of an instance's workbook. Each translation must be one that `vocabulary` knows, to be read back."""

from pftbench.common.translation import N_, _, pgettext
from pftbench.io.tables.words.limits import limit_measures

_WORDS = (
    # Sheets, and the headers of the settings and the notes
    N_("Settings"),
    N_("Stations"),
    N_("Sections"),
    N_("Flows"),
    N_("Destinations"),
    N_("Notes"),
    N_("setting"),
    N_("value"),
    N_("table"),
    N_("column or setting"),
    N_("meaning"),
    N_("field"),
    # Settings
    N_("format"),
    N_("name"),
    N_("source"),
    N_("train_length"),
    N_("car_hour_cost"),
    N_("merge"),
    N_("local_trains"),
    N_("max_routes"),
    N_("max_detour"),
    N_("accumulation_reach"),
    N_("min_cars"),
    N_("max_resortings"),
    # Columns
    N_("id"),
    N_("accumulation_hours"),
    N_("accumulation_car_hours"),
    N_("accumulation_sd"),
    N_("processing_hours"),
    N_("transit_hours"),
    N_("cars_per_track"),
    N_("from"),
    N_("to"),
    N_("length_km"),
    N_("speed_kmh"),
    N_("one_way"),
    N_("closed"),
    N_("cars"),
    N_("route"),
    N_("status"),
    # Choices
    N_("yes"),
    N_("no"),
    N_("required"),
    N_("forbidden"),
    N_("free"),
    N_("by_destination"),
    N_("paid"),
)


def translated_words() -> dict[str, str]:
    """By the English word. A choice that means two things is also listed under its field."""
    words = {word: _(word) for word in (*_WORDS, *limit_measures())}
    words["local_trains free"] = pgettext("local_trains", "free")
    return words
