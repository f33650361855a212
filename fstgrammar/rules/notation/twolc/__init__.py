"""Two-level rules, as `hfst-twolc` reads them.

`tokens` and `parser` read the text, `expansion` fills in the variables and finds the pairs,
`conflicts` settles rules that disagree, and `compiler` makes automata of `terms`.
"""
