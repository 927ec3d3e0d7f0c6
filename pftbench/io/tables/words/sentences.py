"""A title or a note cut into sentences, and the words by which a sentence speaks of a table's figures."""

import re

from pftbench.io.tables.words.text import tidy, word_pattern, words_of

MAX_TEXT_LENGTH = 1000
MAX_WORDS_IN_NAME = 3
MAX_CHARACTERS_IN_NAME = 7
# A full stop ends a sentence only after a word that is too long to be "тис." or "ваг.".
_SENTENCE_END = re.compile(r"[;；。!\n]|(?<=[^\W\d]{5})\.\s|(?<=[a-z\d)])\.\s(?=[A-Z])|(?<=[\d)])\.\s(?=[А-ЯІЄЇ])")
_CAPTION_NUMBER = re.compile(
    r"(?i)(table|tab|form|appendix|annex|page|part|sheet|variant|no|табл\w*|форма|додаток|приложение|варіант|вариант|"
    r"стор|стр|частина|часть|лист|аркуш|№|表|附件|附表)\.? ?\d+([.-]\d+)*"
)
FIGURES = word_pattern(
    r"figures?|values?|numbers|data|amounts|entries|quantities|"
    r"counts|volumes|обсяги|объемы|cells?|units?|дані|значення|показники|цифри|числа|"
    r"одиниц\w*|од вим\w*|данные|значения|показатели|цифры|величины|величини|единиц\w*|ед изм\w*|"
    r"数据|数值|数字|表中|表内|单位"
)
# What stands between the figures and their unit in "all figures are given in minutes".
GLUE = word_pattern(
    r"all|the|these|this|are|is|in|of|for|as|given|shown|stated|expressed|"
    r"measured|counted|quoted|dispatched|carried|shipped|sent|moved|"
    r"відправлено|перевезено|отправлено|发送|above|below|table|"
    r"notes?|nb|here|усі|всі|все|вс[её]|в|у|за|на|по|це|это|наведен\w+|вказан\w+|зазначен\w+|подан\w+|приведен\w*|"
    r"указан\w*|дан[ыоа]?|выражен\w*|таблиц\w+|табл|примітка|примечание|виміру|измерения|"
    r"注|备注|说明|均|为|是|以|计|按|所有|全部|各|本表|以上|的"
)


def sentences_of(text: str) -> list[str]:
    """Without the number of a table or a page, which is no figure."""
    plain = _CAPTION_NUMBER.sub(r"\1", text[:MAX_TEXT_LENGTH])
    return [tidy(sentence) for sentence in _SENTENCE_END.split(plain) if sentence.strip()]


def is_sentence(text: str) -> bool:
    """Whether it is too long to be a name."""
    return len(text.split()) > MAX_WORDS_IN_NAME or len(re.findall(r"[\u3400-\u9fff]", text)) > MAX_CHARACTERS_IN_NAME


def speaks_of_figures(sentence: str) -> bool:
    return bool(FIGURES.search(words_of(sentence)))
