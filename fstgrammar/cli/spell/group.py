"""`fstc spell`."""

from fstgrammar.cli.common import OrderedGroup
from fstgrammar.cli.spell.check import check
from fstgrammar.cli.spell.correct import correct, evaluate
from fstgrammar.cli.spell.train import show, train

spell = OrderedGroup(
    "spell",
    commands=[train, check, correct, show, evaluate],
    help="Learn spelling and OCR mistakes from pairs of words, and check or correct text.",
    short_help="Learn and apply spelling correctors.",
)
