"""What the usual tags mean, as features of Universal Dependencies."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from fstgrammar.paradigms.tables.tags import UD_FEATURE, tag_class

Feature = tuple[str, str]
"""A name and one value."""

# For each value: the tags that stand for it in UniMorph, in Wiktionary and in usual lexc grammars.
_FEATURES = {
    "Number": "Sing sg singular; Dual du; Tri trial; Pauc paucal; Plur pl plural",
    "Person": "1 1st p1; 2 2nd p2; 3 3rd p3; 4 4th",
    "Gender": "Masc masculine; Fem feminine; Neut neuter",
    "Animacy": "Anim animate; Inan inanimate; Hum human; Nhum",
    "Case": (
        "Nom nominative; Acc accusative; Dat dative; Gen genitive; "
        "Ins inst instr instrumental instructive; Voc vocative; Loc locative; "
        "Abl ablative at+abl; Par prt partitive; Ess essive frml; Ine inessive in+ess; "
        "Ela elative in+abl; Ill illative in+all; Ade adessive at+ess; All allative at+all; "
        "Sup superessive on+ess; Del delative on+abl; Sbl sublative on+all; "
        "Abe abessive priv; Tra trans translative; Com comitative; Erg ergative; Abs absolutive; "
        "Ter term terminative; Ben benefactive; Equ eqtv equative; Cau prp; Cmp compv"
    ),
    "Degree": "Cmp cmpr comparative; Sup sprl superl superlative",
    "Tense": (
        "Pres prs present; Past pst pret preterite; Fut future; Imp impf imperfect; Pqp pluperfect"
    ),
    "Mood": (
        "Ind indicative; Sub sbjv subjunctive; Imp imperative; Cnd cond conditional; "
        "Pot potential; Opt optative; Jus jussive; Qot quot quotative; Nec oblig necessitative; "
        "Des desiderative; Irr irrealis; Adm admirative; Prp purp purposive"
    ),
    "Aspect": (
        "Perf pfv prf perfective; Imp ipfv imperfective; Prog progressive; Hab habitual; "
        "Iter iterative; Prosp prospective"
    ),
    "Voice": "Act active; Pass passive; Mid middle; Cau caus causative; Rcp recp; Antip",
    "VerbForm": (
        "Fin finite; Inf nfin infinitive; Part v.ptcp ptcp participle; Conv v.cvb cvb converb; "
        "Ger gerund; Vnoun v.msdr; Sup supine"
    ),
    "Polarity": "Pos positive; Neg negative",
    "Definite": "Def definite; Ind indf ndef indefinite",
    "Evident": "Fh; Nfh",
    "Polite": "Form formal; Infm informal; Elev; Humb",
    "Clusivity": "In incl inclusive; Ex excl exclusive",
    "Reflex": "Yes refl reflexive",
}
_AMBIGUOUS = {"imp": "Mood", "ind": "Mood", "prp": "Case", "cmp": "Degree"} | dict.fromkeys(
    ("part", "abs", "sup", "cau", "in", "ex", "yes"), ""
)
_BY_FEATURE = {
    (feature.casefold(), name.casefold()): (feature, names[0])
    for feature, values in _FEATURES.items()
    for names in map(str.split, values.split(";"))
    for name in names
}
_VALUES = sorted(dict.fromkeys(_BY_FEATURE.values()), key=lambda found: found[0] != "VerbForm")
USUAL_ORDER = {value: place for place, value in enumerate(_VALUES)}
"""The place of each value, as grammars list them: the infinitive first, singular before plural."""
_OWN_NAMES = {"prf": "perfect", "pret": "preterite"}
"""Tags that say more than their value in Universal Dependencies does."""
_BY_TAG = {
    tag: found
    for (_, tag), found in _BY_FEATURE.items()
    if _AMBIGUOUS.get(tag, found[0]) == found[0]
}
_NUMBERS = {"s": "Sing", "p": "Plur", "d": "Dual"}
_GENDERS = {"m": "Masc", "f": "Fem"}
_PERSON = re.compile(r"([1-4])[. ]?(sg|pl|du|s|p|d)")
_POSSESSOR = re.compile(r"(?:pss|px)(?:([1-4])([spd])([mf])?[ie]?|(sg|pl|du)([1-4]))")
# How grammar's terms begin in the languages of Europe, without their accents; then the pronouns
# that stand for persons.
_TERM = re.compile(
    "(?:nomin|gen[ie]t|dat|a[ck]+usa|vo[ck]a|abla|lo[ck]a|parti|infini|indi[ck]a|impera|"
    "[ck]ompara|superla|sub?j[ou]n[ct]?|[ck]on[gj]i?un[ck]?)t?i[vf]|singul|singol|plur|einzahl|"
    "mehrzahl|presen|prasens|pr[ae]ter|pas+[ae][dt]?o?$|imp[ae]rf|perfe|futur|parti[cz]ip|gerund|"
    "[ck]ondi[ctz]|mas[ck][uh]|fem+[ei]n|neutr|obl(?:ique)?$|aor(?:ist)?$|poss(?:essive|essed)?$|"
    "(?:part|abs|subj|m|f|yo|tu|el|[nv]osotros|ellos|ich|er|wir|ihr|sie|je|ils?|[nv]ous|io|lui|"
    "[nv]oi|loro)$"
)


@lru_cache(maxsize=1 << 12)
def features_of(tag: str) -> tuple[Feature, ...]:
    """Return what one tag says, which is nothing if it is not known."""
    key, _, value = tag.rpartition("=")
    if key.casefold() in ("pos", "upos"):
        return ()
    if UD_FEATURE.fullmatch(tag):
        return tuple((key, each) for each in value.split(","))
    value = value.casefold()
    if found := _BY_FEATURE.get((key.casefold(), value)) or _BY_TAG.get(value):
        return (found,)
    if match := _PERSON.fullmatch(value):
        return ("Person", match[1]), ("Number", _NUMBERS[match[2][0]])
    if match := _POSSESSOR.fullmatch(value):
        person, number = match[1] or match[5], _NUMBERS[(match[2] or match[4])[0]]
        gender = [("Gender[psor]", _GENDERS[match[3]])] if match[3] else []
        return ("Person[psor]", person), ("Number[psor]", number), *gender
    # Several values, as in NOM/ACC, or several tags in one, as in "genitive plural".
    parts = re.split(r"[/+. ]", value.strip("{}"))
    each = [features_of(part) for part in parts if part] if len(parts) > 1 else []
    return tuple(feature for some in each for feature in some) if all(each) else ()


def full_name(feature: str, value: str, tag: str) -> str:
    """Return the word for a value that was written as `tag`, or the tag if there is none."""
    names = [name for (_, name), found in _BY_FEATURE.items() if found == (feature, value)]
    words = [n for n in names if n.isalpha() and (len(n) > 5 or n in ("past", "dual", "human"))]
    short = tag.casefold()
    return _OWN_NAMES.get(short) or (short if short in words else next(iter(words), tag))


@lru_cache(maxsize=1 << 12)
def is_grammatical(text: str) -> bool:
    """Return whether a text reads as tags: half of its words or more are terms of grammar."""
    words = re.findall(r"[^\s;|,.:()_-]+", unaccented(text[:200]))
    known = [w for w in words if "=" in w or features_of(w) or tag_class(w) or _TERM.match(w)]
    return bool(known) and 2 * len(known) >= len(words)


def unaccented(text: str) -> str:
    """Return a text in small letters, without the accents of the Latin alphabet."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold()))
