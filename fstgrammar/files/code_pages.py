"""Chooses the code page of a text that is not UTF-8, by whether its words could be words.

A page is taken only if every page that reads the text otherwise gives less plausible words.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

_V = "aeiouyáéíóúàèìòùâêîôûäöü"
# For each language: its letters beyond ASCII, and a pattern of what its words never have.
_WESTERN = (
    ("äöüßé", "^ß"),
    ("áéíóúüñ", f"ñ(?![{_V}])|ñ.*ñ.*ñ"),
    (
        "àâæçéèêëîïôœùûü",
        f"ç(?![aouâôû]|$)|è.?$(?<!ès)|ê$|[^o]ù|à.|æ$|^ï|[^{_V}]ï|œ(?![uidln])|[îôâ]$",
    ),
    ("àèéìòù", "[àìòù].|.è.|^è."),
    ("áàâãçéêíóôõú", "õ(?!e)|ã(?![oes]|$)|ç(?![aouãõáâóôú])|.à|à[^sq]"),
    ("àçéèíïóòúü·", f"ç[^{_V}]|[^{_V}]ï|^ï|è(?<=^.)|(?<!l)·|[èò](?:[{_V}]$)|è[^{_V}]{{3}}"),
    ("éëïäöüèêáó", f"(?<![{_V}])[ëïäöü]|^è"),
    ("åäöé", ""),
    ("æøåé", f"[{_V}][æø]|[æø][aoiuáí]"),
    ("áéíóúýþæöð", f"^ð|þ$|.[^{_V}]þ|[{_V}]ý|[^{_V}æýrfg]ð|þ[^{_V}æýrvj]"),
    ("äöüõšž", f"õ$|õ(?<=.{{4}})|[^{_V}]š[^{_V}]"),
)
_ODD_HACEKS = f"[^{_V}ěůýrl][čš](?![{_V}ěůý]|[tk])|č[rvmtgcds]e?s?$|^č$"
_CENTRAL = (
    ("ąćęłńóśźż", f"[ńćśź][{_V}ąę]|^[ąęń]|[^{_V}ąęr]ź[^{_V}ąę]|ę[mnrv]"),
    ("áčďéěíňóřšťúůýž", f"(?<![bdfmnptv])ě|^[ůýňé]|[{_V}]ů|[ďťň][eiíěz]|{_ODD_HACEKS}"),
    ("áäčďéíĺľňóôŕšťúýž", f"[ŕĺ](?:$|[{_V}])|(?:^|[{_V}])[ŕĺ]|^[ýé]|[ďťňľ][eiíz]|{_ODD_HACEKS}"),
    ("áéíóöőúüű", ""),
    ("čćđšž", _ODD_HACEKS),
    ("ăâîşţ", "^â|â$|ă[oe]"),
    ("äöüß", "^ß"),
)
_TURKISH = (("çğıöşüâîû\u0307", f"(?<![{_V}ı])ğ"),)
_BALTIC = (
    ("ąčęėįšųūž", f"[ąęų][^sž]|.į[^sž]|[{_V}]ė|č[^{_V}ėū]|([a-z])\\1"),
    ("āčēģīķļņšūž", f"[āēīū][{_V}]|[{_V}][āēīū]|[{_V}]ļz|[ķģ](?![eiuēī])|{_ODD_HACEKS}"),
    _WESTERN[-1],
)
_CYRILLIC = (
    (
        "а-яёіїєґўђјљњћџѓќѕ",
        "^[ьыъ]|[аеиоуыэюя][ьыъ]|[^аеиоуыэюяёіїєь]й[^о]|[^аеиоуыэюяёіїєъ]{5}|^[^аеиоуыэюяёіїєър]{3,}$",
    ),
)
_GREEK = (("ά-ώΐ", "ς.|σ$|[άέήίόύώ].*[άέήίόύώ]|^[^άέήίόύώ]{5,}$|[βγδζθκλμξπτφχψ]$"),)
_HEBREW = (("א-ת", "[ךםןףץ].|[כמנצ]$"),)
_ARABIC = (("ء-ْپچژکگ", "[ةى][ء-ي]|^[ةىًٌٍَُِّْ]"),)

_RARE = 0.2
# Each page with its languages, and what a word costs for being in it.
_PAGES = {
    "cp1252": (_WESTERN, 0),
    "cp1250": (_CENTRAL, 0),
    "cp1254": (_TURKISH, 0),
    "cp1257": (_BALTIC, 0),
    "cp1251": (_CYRILLIC, 0),
    "cp1253": (_GREEK, 0),
    "cp1255": (_HEBREW, 0),
    "cp1256": (_ARABIC, 0),
    "iso8859-2": (_CENTRAL, 0),
    "iso8859-7": (_GREEK, 0),
    "iso8859-15": (_WESTERN, _RARE / 2),
    "koi8-r": (_CYRILLIC, 0),
    "cp866": (_CYRILLIC, 0),
    "mac-roman": (_WESTERN, _RARE),
    "cp850": (_WESTERN, _RARE),
}
_ODD, _FOREIGN, _GARBLED = 0.3, 1.0, 2.0
_MOST_COST = 0.45
_SAMPLE_WORDS = 1000
_LEAST_LETTERS = 3

_RUN = re.compile(rb"[A-Za-z\x80-\xff]{1,60}")
_PUNCTUATION = re.compile("[\xa0‘’‚“”„«»‹›–—…•¿¡€£¥°§©®™ºª×،؛؟]")
_JOINT = re.compile(r"(?<=\w)(?:’(?:s|t|d|m|ll|re|ve)$|(?:(?<=^\w)|(?<=^qu))’|[–—\xa0](?=[A-Z]))")
_ODD_EDGE = re.compile(r"\w[‚„–—\xa0¡¿£]$|^[‚’”]\w")


def choose_code_page(text: bytes) -> str | None:
    """Return the code page in which a text reads best, or None if that is not clear."""
    words = _sample(text)
    # A few stray bytes are rather damage, and so is a slip in a text that is otherwise UTF-8.
    size = sum(map(len, words))
    is_scant = size < _LEAST_LETTERS or (size < 6 and not re.search(b"[A-Za-z]", b"".join(words)))
    if b"\0" in text or is_scant or any(map(_is_utf8, words)):
        return None
    readings = {page: _decoded(b"\n".join(words), page) for page in _PAGES}
    costs = {
        page: _cost(reading.split("\n"), _PAGES[page][0]) + _PAGES[page][1] * len(words)
        for page, reading in readings.items()
        if reading is not None
    }
    best = min(costs, key=costs.__getitem__)
    rivals = (cost for page, cost in costs.items() if readings[page] != readings[best])
    is_clear = all(cost > costs[best] + 0.01 for cost in rivals)
    return best if is_clear and costs[best] <= _MOST_COST * len(words) else None


def _sample(text: bytes) -> list[bytes]:
    """Return the first different words that are not ASCII, and any that have a further byte."""
    words: list[bytes] = []
    seen: set[int] = set()
    for word in dict.fromkeys(_RUN.findall(text)):
        if not word.isascii() and (len(words) < _SAMPLE_WORDS or not seen.issuperset(word)):
            words.append(word)
            seen.update(word)
    return words


def _is_utf8(word: bytes) -> bool:
    """Return whether a word is UTF-8, and hardly by chance."""
    text = _decoded(word, "utf-8")
    if text is None:
        return False
    return max(_PUNCTUATION.sub("a", text)) < "\u0180" or (len(text) > 2 and max(text) < "\u0800")


def _decoded(text: bytes, page: str) -> str | None:
    try:
        return text.decode(page)
    except UnicodeError:
        return None


def _cost(runs: Sequence[str], languages: Sequence[tuple[str, str]]) -> float:
    """Return how implausible words are, in that language which most of them fit."""
    total, misfits = 0.0, [0.0] * len(languages)
    for run in runs:
        # Punctuation between letters is what one page makes of another's letters.
        inner = _PUNCTUATION.sub("\n", _JOINT.sub("", run)).split()
        total += _ODD * (len(inner) > 1) + _RARE * bool(_ODD_EDGE.search(run))
        for word in (word for word in _PUNCTUATION.split(run) if not word.isascii()):
            total += _cost_of_shape(word)
            small = word.replace("İ", "i\u0307").lower()
            fits = [bool(_spelling(*language).fullmatch(small)) for language in languages]
            miss = _ODD if any(fits) else _FOREIGN
            misfits = [cost + miss * (not fit) for cost, fit in zip(misfits, fits, strict=True)]
    return total + min(misfits)


def _cost_of_shape(word: str) -> float:
    if any(unicodedata.category(c)[0] not in "LM" and c != "·" for c in word):
        return _GARBLED
    if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)):
        return _GARBLED
    plain = sum(map(str.isascii, word))
    if all(c < "\u0370" for c in word):
        cost = 0 if plain or len(word) < 3 else _ODD if len(word) == 3 else _GARBLED
    else:
        cost = _GARBLED if plain else _ODD * (len(word) < _LEAST_LETTERS)
    return cost + _ODD * any(c.isupper() and not c.isascii() for c in word[1:]) * (
        not plain or not word.isupper()
    )


@cache
def _spelling(letters: str, never: str) -> re.Pattern[str]:
    return re.compile(f"(?!.*?(?:{never or '(?!)'}))[a-z{letters}]+")
