"""Arithmetic from infix to postfix notation, as a recursive transition network.

    (1 + 2) * 3 -> 1 2 + 3 *        8 - 4 - 2 -> 8 4 - 2 -        2^3^2 -> 2 3 2 ^ ^

Brackets nest to any depth, so no finite-state machine can do this, and the result is a pushdown
transducer. Applied in inverse, its best output has only the brackets that are needed.
"""

from pynini.lib.pynutil import delete, insert

from fstgrammar import export
from fstgrammar.rules import any_of, char_range
from fstgrammar.rules.networks import network, ref

spaces = delete(" ").star
digits = char_range("0", "9").plus
operand = any_of(digits + ("." + digits).ques, char_range("a", "z").plus)


def operation(left, signs, right):
    """Two operands with a sign between them, which is written after them."""
    return any_of(
        *(
            ref(left) + delete(sign) + insert(" ") + ref(right) + insert(f" {sign}")
            for sign in signs
        )
    )


postfix = network(
    "sum",
    # Recursion on the left groups to the left, and recursion on the right to the right.
    sum=ref("product") | operation("sum", "+-", "product"),
    product=ref("power") | operation("product", "*/", "power"),
    power=ref("atom") | operation("atom", "^", "power"),
    atom=spaces + (operand | delete("(") + ref("sum") + delete(")")) + spaces,
)

export(postfix)
