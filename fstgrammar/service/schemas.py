"""The bodies of requests and answers, as the OpenAPI document shows them."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

Count = Annotated[int, Field(ge=1, description="The most results for one input.")]
Words = Annotated[list[str] | None, Field(description="Words, each taken as it is.")]
Text = Annotated[str | None, Field(description="One text.")]
Texts = Annotated[list[str] | None, Field(description="Several texts, each with its own result.")]
Cost = Annotated[float | None, Field(description="A negative natural logarithm; null is infinite.")]


class Body(BaseModel):
    """A misspelt field is refused, not passed over."""

    model_config = ConfigDict(extra="forbid")


class AnalyzeRequest(Body):
    """Either words or running text. Without nbest, all analyses that tie for best."""

    words: Words = None
    text: Text = None
    nbest: Count | None = None
    explain: bool = Field(
        False, description="Add each analysis's stems and endings, and whether it is a guess."
    )


class InflectRequest(Body):
    """A lemma's tables, or their cells that have some tags. Known forms may stand in for it."""

    lemma: str | None = None
    tags: str | None = Field(None, description="Keep the cells that have these tags.")
    known: list[str] = Field([], description="Forms that the word has, to choose its table.")
    nbest: Count | None = None
    complete: bool = Field(False, description="Guess the usual forms that a known word lacks.")
    grids: bool = Field(False, description="Add the forms laid out in rows and columns.")


class TagRequest(Body):
    """Either running text, or the words of one sentence."""

    words: Words = None
    text: Text = None
    rivals: int = Field(0, ge=0, le=10, description="Add so many other analyses of each word.")


class CorrectRequest(Body):
    """Either words as they are, or running text."""

    words: Words = None
    text: Text = None
    nbest: Count = 1
    lm: str | None = Field(
        None, description="A served n-gram model, to choose by context in a text."
    )
    real_words: bool = Field(False, description="Whether `lm` may replace known words too.")
    caution: float = Field(
        1, ge=0, allow_inf_nan=False, description="How sure to be of a change in a text."
    )


class PronounceRequest(Body):
    """Either words, or a text whose words are taken one by one."""

    words: Words = None
    text: Text = None
    nbest: Count = 1


class ApplyRequest(Body):
    """Either several texts or one."""

    texts: Texts = None
    text: Text = None
    nbest: Count = 1
    inverse: bool = Field(False, description="From outputs to inputs.")
    key: str | None = Field(None, description="One machine of an archive, not the whole cascade.")


class NormalizeRequest(Body):
    """Either several texts or one."""

    texts: Texts = None
    text: Text = None
    nbest: Count | None = Field(None, description="Also give this many alternatives.")
    explain: bool = Field(False, description="Add to each token what it becomes.")


class ScoreRequest(Body):
    """Either several sentences or one."""

    texts: Texts = None
    text: Text = None
    tokens: bool = Field(False, description="Add the cost of each token.")


class TraceRequest(Body):
    """A text to follow through the rules of a target."""

    text: str
    inverse: bool = Field(False, description="From the last rule to the first.")


class PictureRequest(Body):
    """A model, or one machine of an archive."""

    key: str | None = None


class Piece(BaseModel):
    text: str
    stem: bool


class Analysis(BaseModel):
    lemma: str
    tags: str
    cost: Cost
    pieces: list[Piece] = []
    gloss: str = Field("", description="The tags in words.")
    tier: str = ""
    guessed: bool = False


class Word(BaseModel):
    word: str
    start: int = Field(0, description="In running text, where it is, counted in code points.")
    end: int = 0


class Analyzed(Word):
    analyses: list[Analysis]


class AnalyzeAnswer(BaseModel):
    results: list[Analyzed]


class Form(BaseModel):
    form: str
    tags: str


class Grid(BaseModel):
    section: str
    title: str
    rows: list[str]
    columns: list[str]
    cells: list[list[list[str]]] = Field(description="The forms of each row and column.")


class Table(BaseModel):
    lemma: str
    forms: list[Form]
    cost: Cost
    tier: str
    grids: list[Grid] = []
    guesses: list[str] = Field([], description="With `grids`, the forms that are not known ones.")


class InflectAnswer(BaseModel):
    results: list[Table]


class Tags(BaseModel):
    lemma: str
    upos: str
    xpos: str
    features: str


class TaggedWord(Word, Tags):
    known: bool = Field(description="Whether the tagger's treebank has the word.")
    rivals: list[Tags] = []


class TaggedSentence(BaseModel):
    words: list[TaggedWord]


class TagAnswer(BaseModel):
    results: list[TaggedSentence]


class Output(BaseModel):
    output: str
    cost: Cost


class Corrected(Word):
    suggestions: list[Output]


class CorrectAnswer(BaseModel):
    """For text: the corrected text, and the words that have a suggestion other than themselves."""

    output: str = ""
    results: list[Corrected]
    unknown: list[Word]


class Pronunciation(BaseModel):
    phones: str
    cost: Cost
    listed: bool = Field(description="Whether the lexicon has it. If not, it is a guess.")


class Pronounced(BaseModel):
    word: str
    pronunciations: list[Pronunciation]


class PronounceAnswer(BaseModel):
    results: list[Pronounced]


class Applied(BaseModel):
    input: str
    outputs: list[Output]


class ApplyAnswer(BaseModel):
    results: list[Applied]


class NormalizedToken(BaseModel):
    kind: str = Field(alias="class")
    fields: dict[str, Any]
    start: int
    end: int
    output: str | None = Field(None, description="What the token becomes when it stands alone.")


class Normalized(BaseModel):
    """A text that the grammar rejects is its own output."""

    input: str
    output: str
    rejected: bool
    tokens: list[NormalizedToken]
    outputs: list[Output] = []


class NormalizeAnswer(BaseModel):
    results: list[Normalized]


class Token(BaseModel):
    token: str
    cost: Cost
    order: int
    unknown: bool


class Scored(BaseModel):
    input: str
    cost: Cost
    tokens: list[Token] = []


class ScoreAnswer(BaseModel):
    results: list[Scored]


class Examples(BaseModel):
    examples: list[str] = Field(description="Each is a `text` for the model's first operation.")
    inverse_examples: list[str] = Field(description="Lemmas to inflect, or texts for `inverse`.")


class Model(Examples):
    name: str
    kind: str
    operations: list[str]
    keys: list[str]
    loaded: str
    description: str
    reads: str = Field("", description="What `apply` takes of an analyzer: words or analyses.")
    examples_by_key: dict[str, Examples] = {}


class ModelsAnswer(BaseModel):
    models: list[Model]
    limits: dict[str, int]
    unavailable: list[str] = Field(description="The models whose files cannot be loaded.")
    watching: bool = Field(description="Whether this is `fstc serve --watch`.")


class Fault(BaseModel):
    message: str
    limit: str = ""
    maximum: int = 0


class ErrorAnswer(BaseModel):
    error: Fault
