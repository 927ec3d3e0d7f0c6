"""What a sentence says that the figures of flows count: cars, tonnes or trains, and in ones or in thousands."""

import re
from typing import NamedTuple

from pftbench.io.tables.words.foreign import is_foreign
from pftbench.io.tables.words.quantities import PERIOD_STATED, is_all_understood, measure_in, names_amount
from pftbench.io.tables.words.sentences import FIGURES, GLUE
from pftbench.io.tables.words.spans import without_spans
from pftbench.io.tables.words.text import word_pattern, words_of

# What figures may count besides CARS and TONNES.
TRAINS = "trains"
SOMETHING_ELSE = "other"

MAX_WORDS_AFTER_SCALE = 3
_CHINESE_AMOUNT = r"(?=[吨车辆]|\s*$|\s*(?:per|每|计|为))"
_SCALES = {
    1e6: word_pattern(rf"millions?|mln|млн|мільйон\w*|миллион\w*|百万{_CHINESE_AMOUNT}"),
    1e4: word_pattern(rf"tens? (of )?thousands?|десятк\w+ т[иы]сяч|万{_CHINESE_AMOUNT}"),
    1e3: word_pattern(rf"thousands?|thous|ths|kt|тис|тисяч\w{{0,3}}|тыс|тысяч\w{{0,3}}|千{_CHINESE_AMOUNT}"),
    100.0: word_pattern(r"hundreds?|сотн\w+|сотен\w*|百(?=[吨车辆])"),
    10.0: word_pattern(r"tens|десятк\w+|(?<![一二三四五六七八九])十(?=[吨车辆])"),
}
# As in "×1000", "'000", "in 1,000 cars", "10³" and "1 = 10 cars".
_FACTOR = re.compile(
    r"(?i)(?:[×*]|\b[xх]|\b(?P<loose>in|в|у)|(?:units|multiples|lots) of|(?:multipl|divid)\w+ (?:\w+ ){0,2}by|"
    r"(?:множ|д[еі]л)\w+ (?:\w+ ){0,2}на|(?<!\d)1\s*(?:[^\W\d]+\.?\s*)?=|"
    r"(?<!\b1)(?<!\b1 )(?<![尺例]1)[(,:：（]\s*(?=1[ ,.]?000))\s*"
    # The number is no part of a date, an ordinal or a percentage.
    r"1(?P<zeros>(?:[ ,.]?0)+)(?![\d²³]|[.,/:]\d|-\w|\s*%)|"
    r"(?P<bare>(?<!\d)['’(]000s?|\s000s)|10\^?(?P<power>[²³⁴⁶]|(?<=\^)\d)"
)
# "Figures are counts of 10 cars" may give a scale. "Flows of 100 cars and more" does not.
_LOT_OF_CARS = word_pattern(
    r"((?P<each>по|(groups|batches|blocks|sets) of)|of) (?P<size>10+) (cars|wagons|ваг\w*)"
    r"(?P<threshold> (and|or|і|и|та|або|или) \w+)?"
)
_PROPER_NAME = re.compile(
    r"\b(Hundred|Thousand|Million) (?!Car|Wagon|Ton|Unit)[A-Z][a-z]+|"
    r"«(Тисяча|Тысяча|Мільйон|Миллион) (?!ваг|тонн)[^»]*»"
)
_POWERS = str.maketrans("²³⁴⁶", "2346")
_TRAINS = word_pattern(
    r"(in|of) (train pairs|trains)|trains (per|a|each|daily)|(daily|weekly) trains|^trains$|trainloads|"
    r"(поїздів|потягів|поездов|составов|составів) (per|на|за|в|у) (доб|сут|тиж|нед|міс|мес|рік|год)\w*|"
    r"(кількість|количество|число|пар) (поїздів|поездов)|"
    r"[ву] (поїздах|поездах|составах)|поезд per|поїзд per|по[їе]здопот\w+|列 per|列数|对数|单位 ?列"
)
_OTHER_MEASURES = word_pattern(
    r"teu|containers|axles|percent\w*|per cent|shares|tonne km|tkm|car (km|hours)|wagon km|passengers|revenue|"
    r"дфе|дфэ|контейнер(ів|ов|ах|ы|и)|ос(ей|ях)|відсотк\w+|"
    r"процент\w*|ткм|вагоно (км|год\w*|час\w*)|пасажирів|пассажиров|"
    r"标准箱|百分比|吨公里|车公里|人次"
)
_AFTER_NUMBER = re.compile(r"(\d ?|[一二两三四五六七八九十百几数近])$")
# "60 t a car" is a load, and "40 cars" a fact.
_FACT = re.compile(r"(?<![\d])(?!1?000\b)\d+( \d+)? ?[^\W\d]+( (per|a|на) (car|wagon|вагон\w*))?")


class FlowScale(NamedTuple):
    multiple: float
    # Whether the sentence speaks of the figures, and does not merely have the word.
    is_stated: bool


def scale_in(sentence: str, is_title: bool) -> FlowScale | None:
    sentence = _PROPER_NAME.sub(" ", sentence)
    words = " ".join(without_spans(words_of(sentence.replace("/", " per "))).split())
    for multiple, pattern in _SCALES.items():
        for found in pattern.finditer(words):
            is_fact = _AFTER_NUMBER.search(words[: found.start()])
            if not is_fact and _may_count_flows(words[found.end() :]):
                ends_title = is_title and bool(pattern.fullmatch(words_of(re.split(r"[,(（]", sentence)[-1])))
                return FlowScale(multiple, ends_title or _is_about_flows(pattern.sub(" ", words), is_title))
    factor = _FACTOR.search(sentence)
    if factor and (not factor["loose"] or _counts_flows(sentence[factor.end() :])):
        rest = words_of(_FACTOR.sub(" ", sentence))
        is_divided = re.search(r"divid|дел[её]н|ділен|ділит|делит", rest)
        return FlowScale(_multiple(factor), _is_about_flows(rest, is_title) and not is_divided)
    lot = _LOT_OF_CARS.search(words)
    if lot and not lot["threshold"] and (lot["each"] or FIGURES.search(words)):
        return FlowScale(float(lot["size"]), is_stated=False)
    return None


def measure_said_in(sentence: str, is_title: bool) -> str:
    """CARS, TONNES, TRAINS, SOMETHING_ELSE, or nothing."""
    words = _FACT.sub(" ", without_spans(words_of(sentence.replace("/", " per "))))
    words = " ".join(words.split())
    is_plain = is_title or bool(FIGURES.search(words))
    if is_plain and (_OTHER_MEASURES.search(words) or re.search(r"(?<!\d)(?<!\d )%", sentence)):
        return SOMETHING_ELSE
    if is_plain and _TRAINS.search(words):
        return TRAINS
    return measure_in(words) if _is_about_flows(words, is_title) else ""


def _may_count_flows(after_scale: str) -> bool:
    """By the words after it, which in "thousand dollars" name something else."""
    next_words = " ".join(after_scale.split()[:MAX_WORDS_AFTER_SCALE])
    return names_amount(next_words) or not is_foreign(next_words)


def _counts_flows(after_number: str) -> bool:
    """As in "in 100 cars" or "in 1,000s", and not in "in 10 regions"."""
    next_word = words_of(after_number).partition(" ")[0]
    return next_word in ("", "s") or names_amount(next_word)


def _multiple(factor: re.Match[str]) -> float:
    if factor["bare"]:
        return 1e3
    exponent = int(factor["power"].translate(_POWERS)) if factor["power"] else factor["zeros"].count("0")
    return 10.0**exponent


def _is_about_flows(words: str, is_title: bool) -> bool:
    if FIGURES.search(words) or (is_title and names_amount(words)):
        return True
    for pattern in (*PERIOD_STATED.values(), GLUE):
        words = pattern.sub(" ", words)
    return is_all_understood(words)
