"""Finding the order of answers such as "never, sometimes, often" and of ranges such as "18-24"."""

import re
from collections.abc import Sequence
from functools import cache

from kmdesk.tables.prepare.column_names import folded

# Each scale from low to high: `<` parts its steps, and `|` the wordings of one step.
_SCALES = (
    # Agreement
    "strongly disagree|completely disagree|totally disagree|disagree strongly < disagree"
    " < somewhat disagree|slightly disagree|tend to disagree|disagree a little"
    " < neutral|neither agree nor disagree|neither disagree nor agree|neither|undecided"
    " < somewhat agree|slightly agree|tend to agree|agree a little < agree"
    " < strongly agree|completely agree|totally agree|agree strongly",
    "stimme überhaupt nicht zu|stimme gar nicht zu|trifft überhaupt nicht zu|trifft gar nicht zu"
    " < stimme nicht zu|trifft nicht zu < stimme eher nicht zu|trifft eher nicht zu"
    " < neutral|teils teils|weder noch|unentschieden < stimme eher zu|trifft eher zu"
    " < stimme zu|trifft zu < stimme voll zu|stimme voll und ganz zu|stimme völlig zu"
    "|trifft voll zu|trifft voll und ganz zu|trifft völlig zu",
    "pas du tout d'accord|tout à fait en désaccord < pas d'accord|en désaccord"
    " < plutôt pas d'accord|plutôt en désaccord < neutre|ni d'accord ni pas d'accord"
    "|ni d'accord ni en désaccord|ni en désaccord ni d'accord < plutôt d'accord < d'accord"
    " < tout à fait d'accord",
    "totalmente en desacuerdo < muy en desacuerdo < en desacuerdo < algo en desacuerdo"
    " < neutral|neutro|indiferente|ni de acuerdo ni en desacuerdo < algo de acuerdo < de acuerdo"
    " < muy de acuerdo < totalmente de acuerdo",
    "discordo totalmente|discordo fortemente < discordo < discordo parcialmente"
    " < neutro|indiferente|não concordo nem discordo|nem concordo nem discordo"
    " < concordo parcialmente < concordo < concordo totalmente|concordo fortemente",
    "per niente d'accordo|fortemente in disaccordo|completamente in disaccordo"
    " < in disaccordo|poco d'accordo < neutrale|neutro|né d'accordo né in disaccordo"
    " < abbastanza d'accordo < d'accordo < molto d'accordo|completamente d'accordo",
    "helemaal oneens|helemaal mee oneens|zeer oneens < oneens|mee oneens < neutraal"
    " < eens|mee eens < helemaal eens|helemaal mee eens|zeer eens",
    "полностью не согласен|совершенно не согласен < не согласен < скорее не согласен"
    " < нейтрально < скорее согласен < согласен < полностью согласен",
    "非常不同意|完全不同意 < 不同意 < 一般|中立 < 同意 < 非常同意|完全同意",
    "全くそう思わない < そう思わない < あまりそう思わない < どちらともいえない"
    " < ややそう思う < そう思う < とてもそう思う|非常にそう思う",
    # Frequency
    "never < almost never|very rarely < rarely|seldom < occasionally < sometimes"
    " < about half the time < often|frequently|regularly < very often|usually|most of the time"
    " < almost always < always",
    "never < rarely < yearly|annually|once a year < quarterly < less than once a month"
    " < monthly|once a month < a few times a month|fortnightly < weekly|once a week"
    " < a few times a week|several times a week < daily|every day|once a day"
    " < several times a day|hourly",
    "nie|niemals < selten < gelegentlich < manchmal < oft|häufig < sehr oft|meistens < immer",
    "nie < jährlich < monatlich < wöchentlich < täglich",
    "jamais < rarement < parfois|quelquefois < souvent < très souvent < toujours",
    "nunca < casi nunca|quase nunca < rara vez|raramente < a veces|às vezes|ocasionalmente"
    " < a menudo|frecuentemente|frequentemente|con frecuencia < casi siempre|quase sempre"
    " < siempre|sempre",
    "mai < raramente < a volte|qualche volta < spesso < sempre",
    "nooit < zelden < soms < vaak < altijd",
    "никогда < редко < иногда < часто < всегда",
    "从不 < 很少 < 偶尔 < 有时 < 经常 < 总是",
    # Size and degree
    "xxs < xs < s < m < l < xl < xxl|2xl < xxxl|3xl",
    "tiny|micro|very small|extra small < small < medium|mid|midsize < large|big"
    " < very large|extra large|huge",
    "none < very low < low < medium|moderate|middle|mid|average|normal|med < high < very high"
    " < critical|extreme",
    "none < minimal < mild < moderate < severe < very severe",
    "not at all < slightly|a little < somewhat < moderately < quite|quite a bit"
    " < very|a lot|very much < extremely",
    "sehr klein|sehr niedrig|sehr gering < klein|niedrig|gering < mittel < groß|hoch"
    " < sehr groß|sehr hoch",
    "très petit|très faible < petit|petite|faible|bas < moyen|moyenne < grand|grande|élevé|haut"
    " < très grand|très élevé",
    "muy bajo|muito baixo < pequeño|pequeno|piccolo|bajo|baja|baixo|baixa|basso"
    " < mediano|medio|media < grande|alto|alta < muy alto|muito alto|muy grande",
    "klein|laag < middel|gemiddeld|midden < groot|hoog",
    "низкий|малый < средний < высокий|большой",
    "低|小 < 中 < 高|大",
    # Judgment
    "very poor|very bad|terrible < poor|bad < below average < fair < average|ok|okay|neutral"
    " < above average < good < very good|great < excellent < outstanding",
    "sehr schlecht < schlecht < mittel|mittelmäßig < gut < sehr gut < ausgezeichnet",
    "très mauvais < mauvais < moyen < bon < très bon < excellent",
    "muy malo|péssimo < malo|ruim < regular < bueno|bom < muy bueno|muito bom < excelente|ótimo",
    "sehr unzufrieden < unzufrieden < eher unzufrieden < neutral|teils teils < eher zufrieden"
    " < zufrieden < sehr zufrieden",
    "très insatisfait < insatisfait < neutre < satisfait < très satisfait",
    "muy insatisfecho|muito insatisfeito < insatisfecho|insatisfeito < neutral|neutro"
    " < satisfecho|satisfeito < muy satisfecho|muito satisfeito",
    "非常不满意 < 不满意 < 一般 < 满意 < 非常满意",
    *(
        f"extremely {no}|not at all {yes}|not {yes} at all < very {no} < {no}|not {yes}"
        f" < somewhat {no}|slightly {no}|not very {yes}"
        f" < neutral|neither {yes} nor {no}|neither {no} nor {yes} < slightly {yes}"
        f" < somewhat {yes} < moderately {yes}|fairly {yes} < {yes} < very {yes} < extremely {yes}"
        for no, yes in (
            ("dissatisfied", "satisfied"),
            ("unsatisfied", "satisfied"),
            ("unlikely", "likely"),
            ("unimportant", "important"),
            ("unhappy", "happy"),
            ("difficult", "easy"),
        )
    ),
)
# Answers that stand beside a scale, and so are gaps in it.
_NO_ANSWERS = (
    "don't know|do not know|i don't know|not sure|unsure|no opinion|not applicable|no answer"
    "|unknown|refused|prefer not to say|prefer not to answer|weiß nicht|keine angabe"
    "|ne sais pas|je ne sais pas|sans avis|no sé|no sabe|não sei|non so|weet niet"
    "|затрудняюсь ответить|不知道"
)
_NUMBER = r"[$€£]?(\d[\d,]*(?:\.\d+)?) ?(k\b)?"
_BELOW, _ABOVE = "<|≤|under|below|less than|up to", ">|≥|over|above|more than"
_RANGE = re.compile(rf"(?:({_BELOW})|({_ABOVE}))?[= ]*{_NUMBER}(?![^\W\d])(.*)")
_RANGE_MARK = re.compile(r"[-–+]|\b(?:to|or|and|bis)\b")
_FEWEST_STEPS = 3  # two answers are as well a category


def plain_wording(text: str) -> str:
    """Without case, accents and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


@cache
def _ranks() -> list[dict[str, int]]:
    return [
        {
            plain_wording(wording): rank
            for rank, step in enumerate(scale.split("<"))
            for wording in step.split("|")
        }
        for scale in (_NO_ANSWERS, *_SCALES)
    ]


def order_of(levels: Sequence[str], fewest: int = _FEWEST_STEPS) -> tuple[str, ...]:
    """`levels` from low to high, less "don't know" and repeats in another case; () if unknown."""
    no_answers, *scales = _ranks()
    distinct = {level.casefold(): level for level in reversed(levels)}.values()
    answers = {a: plain for a in distinct if (plain := plain_wording(a)) not in no_answers}
    if len(answers) < fewest:
        return ()
    for ranks in scales:
        if all(plain in ranks for plain in answers.values()):
            return tuple(sorted(answers, key=lambda answer: ranks[answers[answer]]))
    return _by_number(list(answers), scales)


def _by_number(answers: list[str], scales: list[dict[str, int]]) -> tuple[str, ...]:
    """Ranges such as "under 18" and "65+", or numbered steps such as "1 - Never"."""
    places, is_scale = {}, False
    for answer in answers:
        if not (found := _RANGE.fullmatch(answer.casefold())):
            return ()
        below, above, number, thousands, rest = found.groups()
        value = float(number.replace(",", "")) * (1000 if thousands else 1)
        places[answer] = value, bool(above) - bool(below)
        words = plain_wording(rest)
        is_range = bool(_RANGE_MARK.search(rest)) and (not words or bool(re.search(r"\d", words)))
        is_range |= words.endswith(("or more", "and over", "or older", "and above"))
        is_scale |= bool(below or above) or is_range or any(words in ranks for ranks in scales)
    if not is_scale or len(set(places.values())) < len(answers):
        return ()
    return tuple(sorted(answers, key=places.__getitem__))
