"""The columns of inflection tables, and what their names say of them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fstgrammar.files.tables import Column
from fstgrammar.paradigms.tables.features import unaccented
from fstgrammar.paradigms.tables.tags import cell_of, part_of_speech, tag_class

LEMMA = Column(
    "lemma",
    (
        *("lemmas", "lexeme", "headword", "citation", "citation form", "base", "base form"),
        *("dictionary form", "lema", "lemme"),
    ),
)
FORM = Column(
    "form",
    (
        *("forms", "word", "wordform", "word form", "inflected", "inflected form", "inflection"),
        *("surface", "surface form"),
    ),
)
TAGS = Column("tags", ("tag", "features", "feats", "msd", "cell"))
POS = Column("pos", ("upos", "pos tag", "part of speech", "word class"), optional=True)
COLUMNS = (LEMMA, FORM, TAGS)
ROLES = (*COLUMNS, POS)

SAMPLE_ROWS = 200
SKIP = "-"

_REMARKS = re.compile(
    r"\b(?:ipa|api|afi|x?sampa|pronunc\w*|prononc\w*|(?:ph|f)on(?:et|em|ol)\w*|aussprache|"
    r"transcri\w*|translit\w*|romani[sz]\w*|segment\w*|morphemes|syllab\w*|audio|recording|"
    r"glos+(?:es|a|e)?|meanings?|translations?|english|definitions?|bedeutung|ubersetzung|"
    r"tradu[cz]\w*|significa\w*|перевод|значение|"
    r"not[ae]s?|comments?|[ck]om+entar\w*|remar(?:k|que)s?|(?:an|be)merkung\w*|примечани\w*|"
    r"examples?|exemples?|ejemplos?|esempi\w*|beispiel\w*|etymolog\w*|"
    r"sources?|quelle|fuente|fonte|references?|ref|page|url|speakers?|consultants?|dialects?|"
    r"date|status|checked|freq\w*|frecuencia|haufigkeit|rank|id|nr)\b|^(?:no\.?|pron\.?|#|count|index)$"
)
_CLASSES = re.compile(
    r"(?:^| )(?:gender|genus|genre|gener[eo]|class|klasse|clas+e|conjugation|declension|paradigm|"
    r"type|group|pattern|stem|root|aux|auxiliary|animacy|transitivity)$"
)
_FEATURES = re.compile(
    r"(?:case|number|num|person|pers|tense|mood|aspect|voice|degree|polarity|negation|definiteness|"
    r"possessor|subject|object|evidentiality|politeness|verb ?form|tam|tags?|feat(?:ure)?s?|"
    r"kasus|numerus|tempus|modus|caso?|numero|nombre|persona|personne|tiempo|temps|tempo|modo|"
    r"падеж|число|лицо|время)(?: ?\d)?"
)


def is_remark(name: str) -> bool:
    """Return whether a header is that of a gloss, a pronunciation, a source or the like."""
    return name.strip() == SKIP or bool(_REMARKS.search(_plain(name)))


def is_class(name: str) -> bool:
    """Return whether a header names what a word has as a whole, such as its gender or stem."""
    return bool(_CLASSES.search(_plain(name)))


def is_feature(name: str) -> bool:
    """Return whether a header names a kind of tag, such as case."""
    return bool(_FEATURES.fullmatch(_plain(name)))


def _plain(name: str) -> str:
    return " ".join(unaccented(name[:100]).replace("_", " ").split()).rstrip(":")


def given_names(columns: str | Sequence[str]) -> list[str]:
    """Return the names of `--columns`."""
    return [name.strip() for name in (columns.split(",") if isinstance(columns, str) else columns)]


def with_part(part: str, tags: str) -> str:
    """Return tags with a part of speech from another column. CoNLL-U writes _ for none."""
    part, tags = ("" if text.strip() == "_" else text.strip() for text in (part, tags))
    is_there = part in cell_of(tags) or "" != tag_class(part) == part_of_speech(tags)
    return tags if is_there or not part else f"{part};{tags}".rstrip(";")
