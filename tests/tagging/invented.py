"""A made-up language, in which the right analysis of each word is known by construction.

`-s` marks both a plural noun and a present verb, and only the word before tells which. A stem's
last `k` is `g` before a vowel. `du` is the two words `de le`, and the clitic `mi` joins its verb.
"""

import random

from fstgrammar.files.conllu import parse_conllu


def stems(seed, count):
    rng = random.Random(seed)
    letters = "ptsmnr", "aiou", "ptmnr", "aiou", "tnrk"
    return sorted({"".join(map(rng.choice, letters)) for _ in range(count)})


def noun(stem, number):
    return stem + "s" * (number == "Plur"), stem, "NOUN", f"Number={number}"


def verb(stem, tense):
    form = f"{stem}s" if tense == "Pres" else stem[:-1] + stem[-1].replace("k", "g") + "ed"
    return form, stem, "VERB", f"Tense={tense}"


def treebank(seed, size, lexicon):
    rng, text = random.Random(seed), ""
    for _ in range(size):
        action = verb(rng.choice(lexicon), rng.choice(["Pres", "Past"]))
        thing = noun(rng.choice(lexicon), rng.choice(["Sing", "Plur"]))
        name = rng.choice(lexicon).title()
        article, clitic = ("le", "le", "DET", "_"), ("mi", "mi", "PRON", "_")
        tokens = [
            ("Yo", [("Yo", "yo", "PRON", "_")]),
            (action[0] + "mi", [action, clitic]) if rng.random() < 0.3 else (action[0], [action]),
            rng.choice([("du", [("de", "de", "ADP", "_"), article]), ("le", [article])]),
            (thing[0], [thing]),
            (name, [(name, name, "PROPN", "_")]),
            (end := rng.choice([".", "..."]), [(end, end, "PUNCT", "_")]),
        ]
        text += f"# text = {' '.join(form for form, _ in tokens[:-1])}{end}\n"
        number = 0
        for form, words in tokens:
            if len(words) > 1:
                text += f"{number + 1}-{number + 2}\t{form}" + "\t_" * 8 + "\n"
            for word, lemma, upos, features in words:
                number, misc = number + 1, "SpaceAfter=No" if upos == "PROPN" else "_"
                text += f"{number}\t{word}\t{lemma}\t{upos}\t_\t{features}\t_\t_\t_\t{misc}\n"
        text += "\n"
    return parse_conllu(text)
