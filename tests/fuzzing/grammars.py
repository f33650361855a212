"""Files of other tools that use much of their notation, for the fuzzer to change."""

GRAMMARS = {
    "rules.twol": """\
! Plurals
Alphabet a b c e s y y:i %+:0 %{E%}:e %{E%}:0 ;
Diacritics @P.F.x@ ;
Rule-variables V W ;
Sets Stop = b c ; Letter = a e Stop ;
Definitions Edge = [ .#. | %+: ] ;
Rules
"y" y:i <=> Stop _ %+: %{E%}: ; except Edge b _ ;
"e" %{E%}:e <= [ :i | s ] %+:0 _ ( s ) Letter* ;
"no" 0:s /<= \\a _ ?^2 ;
"swap" V:W => _ $c - [ c+ ] ; where V in ( a b ) W in ( e c ) matched ;
""",
    "main.grm": """\
import 'letters.grm' as l;
func Twice[x] { y = x{1,2}; return y; }  # A function.
t = SymbolTable['thrax.syms'];
words = StringFile['strings.tsv'] | StringFile['named.tsv', t, utf8] | ("polar bear".t : "é".utf8);
stored = LoadFst['lexicon.fst'] | LoadFstFromFar['money.far', 'TAGGER'];
rule = CDRewrite["a" : "[tag]" <1.5>, "[BOS]" | "c", "", (l.any | "[tag]")*, 'ltr', 'opt'];
export WORDS = Optimize[words | stored | Twice["\\[" - "b"]];
export RULE = ArcSort[Project[l.any+, 'input'] @ rule, 'input'];
check = AssertEqual["b" @ RULE, "b"];
""",
    "strings.tsv": "# Words\ncat\tcats\t0.5\n[tag]\\#\t[32]é\nsheep\n",
    "named.tsv": "polar bear\toso\t2\n",
    "thrax.syms": "<eps> 0\npolar 1\nbear\t2\n",
    "walk.yaml": """\
Config:
  hfst:
    Gen: lexicon.fst
    Morph: lexicon.fst
Tests:
  "Verb - walk": # A comment.
    walk+V: &stem walk
    walk+V+Past: [walked, ~walkt]
""",
    "rich.aff": """\
SET UTF-8
FLAG num
TRY esé
KEY qw|as
WORDCHARS '
IGNORE ~
AF 3
AF 1,2,3
AF 4,7
AF 5
MAP 1
MAP eé(ss)
REP 1
REP ^f$ p_h
ICONV 1
ICONV ’ '
OCONV 1
OCONV ' ’
BREAK 1
BREAK -
COMPOUNDMIN 2
COMPOUNDFLAG 3
COMPOUNDRULE 1
COMPOUNDRULE (4)*(3)?
CHECKCOMPOUNDPATTERN 1
CHECKCOMPOUNDPATTERN t/3 c
FORBIDDENWORD 5
KEEPCASE 7
PFX 1 Y 1
PFX 1 0 un/2 [^u].
SFX 2 Y 2
SFX 2 y ies [^ae]y is:pl
SFX 2 0 s .
""",
    "rich.dic": "4\ncat/1\tpo:noun\nfly/1 ph:fli\nNASA/2\ncats/3\n",
    "words.syms": "<eps> 0\n<unk> 1\nthe 2\non 3\n#0 4\n<s> 5\n</s> 6\n",
    "arrows.txt": "# codespell\nteh->the\nwich->which, witch,\ncta->cat, a reason\n",
    "dollars.txt": "$the\nteh 3\nhte\n$a_lot\nalot\n$?\nxq\n",
    "colons.txt": "the: teh*3, hte\ncat: cta\n",
    "cmu.dict": ";;; Words\nCAT  K AE1 T\nCAT(2)  K AA1 T # rare\nSICK  S IH1 K\n",
    "lexiconp.txt": "cat 1.0 K AE T\ncat 0.5 K AA T\nsick 1.0 S IH K\n<unk> 1.0 SPN\n",
    "prose.txt": "Teh cat's 2 dogs walked, e.g. to http://a.b/c.\nI saw $5 — «well-known» ÉTÉ\n",
}
