"""Random two-level grammars, and their meaning by brute force over strings of pairs."""

from functools import cache
from itertools import product
from typing import NamedTuple

EDGE = ("#", "#")
PAIRS = [("a", "a"), ("b", "b"), ("c", "c"), ("a", "b"), ("a", "c"), ("b", "0"), ("c", "a")]
INSERTION = ("0", "c")
SETS = {"S": "ab", "T": "bc"}
ARROWS = {"=>": "==>", "<=": "<==", "<=>": "<==>", "/<=": "/<=="}
SHAPES = {
    "row": "[{} {}]",
    "|": "[{} | {}]",
    "&": "[{} & {}]",
    "-": "[{} - {}]",
    "/": "[[{}]/[{}]]",
    "*": "[{}]*",
    "+": "[{}]+",
    "()": "({})",
    "^": "[[{}]^1,2]",
    "~": "[~[{}]]",
    "\\": "[\\[{}]]",
    "$": "[$[{}]]",
}
ATOMS = "a b c a b c a:b b:0 a: b: :a :b :c :0 S :T S:T ? .#.".split()  # noqa: SIM905


class Rule(NamedTuple):
    centre: object
    arrow: str
    contexts: list
    exceptions: list


def expression(rng, depth):
    if depth == 0 or rng.random() < 0.35:
        return rng.choice(ATOMS)
    operator = rng.choice([*SHAPES, "row", "row", "|"])
    return (operator, *(expression(rng, depth - 1) for _ in range(SHAPES[operator].count("{}"))))


def random_rules(rng, pairs):
    def contexts(count):
        sides = ("" if rng.random() < 0.3 else expression(rng, 2) for _ in range(2 * count))
        return list(zip(sides, sides, strict=True))

    def centre():
        if rng.random() < 0.15:
            return ("row", *(":".join(rng.choice(PAIRS)) for _ in range(2)))
        return ":".join(rng.choice(pairs[2:]))

    return [
        Rule(
            centre(),
            rng.choice([*ARROWS]),
            contexts(rng.randint(1, 2)),
            contexts(rng.random() < 0.3),
        )
        for _ in range(rng.randint(1, 3))
    ]


def written(node):
    return (
        node
        if isinstance(node, str)
        else SHAPES[node[0]].format(*(f" {written(x)} " for x in node[1:]))
    )


def text_of(rules, pairs):
    lines = [f"Alphabet {' '.join(map(':'.join, pairs))} ;", "Sets"]
    lines += [*(f"{name} = {' '.join(members)} ;" for name, members in SETS.items()), "Rules"]
    for number, (centre, arrow, contexts, exceptions) in enumerate(rules):
        is_pair = isinstance(centre, str)
        head = f"{centre} {arrow}" if is_pair else f"<[ {written(centre)} ]> {ARROWS[arrow]}"
        lines += [
            f'"rule {number}" {head}',
            *(f"{written(a)} _ {written(b)} ;" for a, b in contexts),
        ]
        lines += ["except"] * bool(exceptions)
        lines += [f"{written(a)} _ {written(b)} ;" for a, b in exceptions]
    return "\n".join(lines) + "\n"


def fits(atom, pair):
    if atom in ("?", ".#."):
        return atom == "?" or pair == EDGE
    sides = atom.split(":") if ":" in atom else (atom, atom)
    return all(not side or x in SETS.get(side, side) for side, x in zip(sides, pair, strict=True))


@cache
def matches(node, s):
    if isinstance(node, str):
        return len(s) == 1 and fits(node, s[0]) if node else not s
    operator, a, b = (*node, None)[:3]
    cuts = range(len(s) + 1)
    spans = ((i, j) for i in cuts for j in cuts[i:])
    return {
        "row": lambda: any(matches(a, s[:i]) and matches(b, s[i:]) for i in cuts),
        "|": lambda: matches(a, s) or matches(b, s),
        "&": lambda: matches(a, s) and matches(b, s),
        "-": lambda: matches(a, s) and not matches(b, s),
        "/": lambda: any(matches(a, rest) for rest in without(b, s)),
        "*": lambda: not s or any(matches(a, s[:i]) and matches(node, s[i:]) for i in cuts[1:]),
        "+": lambda: matches(("row", a, ("*", a)), s),
        "()": lambda: not s or matches(a, s),
        "^": lambda: matches(("row", a, ("()", a)), s),
        "~": lambda: not matches(a, s),
        "\\": lambda: len(s) == 1 and not matches(a, s),
        "$": lambda: any(matches(a, s[i:j]) for i, j in spans),
    }[operator]()


@cache
def without(noise, s):
    """Each string that is left when some stretches of noise are taken out."""
    if not s:
        return {()}
    found = {(s[0], *rest) for rest in without(noise, s[1:])}
    return found.union(
        *(without(noise, s[i:]) for i in range(1, len(s) + 1) if matches(noise, s[:i]))
    )


def in_context(rule, s, i, j):
    def holds(left, right):
        before = any(matches(left, s[k:i]) for k in range(i + 1))
        return before and any(matches(right, s[j:k]) for k in range(j, len(s) + 1))

    return any(holds(*c) for c in rule.contexts) and not any(holds(*c) for c in rule.exceptions)


def obeys(rules, s):
    for rule in rules:
        is_pair = isinstance(rule.centre, str)
        centre = tuple(tuple(x.split(":")) for x in ([rule.centre] if is_pair else rule.centre[1:]))
        rights = [r for r in rules if r.centre == rule.centre and r.arrow.endswith("=>")]
        lengths = [len(centre), *[0] * (centre[0] == INSERTION)]
        for i, j in ((i, i + n) for n in lengths for i in range(len(s) + 1 - n)):
            if s[i:j] == centre:
                allowed = any(in_context(r, s, i, j) for r in (rights if is_pair else [rule]))
                if rule.arrow.endswith("=>") and not allowed:
                    return False
                if rule.arrow == "/<=" and in_context(rule, s, i, j):
                    return False
                continue
            is_rival = i == j or [upper for upper, _ in s[i:j]] == [upper for upper, _ in centre]
            if is_rival and rule.arrow.startswith("<=") and in_context(rule, s, i, j):
                return False
    return True


def surfaces(rules, word):
    """The outputs of a word under rules that insert nothing."""
    choices = ([p for p in PAIRS if p[0] == x] or [(x, x)] for x in word)
    allowed = (s for s in product(*choices) if obeys(rules, (EDGE, *s, EDGE)))
    return {"".join(lower for _, lower in s).replace("0", "") for s in allowed}
