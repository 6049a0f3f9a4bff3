"""Tagger: the one door into the core."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, Literal

from .analysis import Word
from .engine import BUNDLED_MODEL, Engine, Given, TaggedSentence, label_sentences
from .engine.contents import Contents, new_card, read_bundled, read_file
from .errors import TaggerError
from .languages.catalogue import ENGLISH, two_letter_code
from .languages.installed import how_to_get, installed_model
from .probabilities import Alternative
from .storage.atomic import PathLike, atomic_write
from .tagsets.iob import Span, to_spans
from .tagsets.states import Column, Constraints

if TYPE_CHECKING:
    from .explain.tagged_text import TaggedText
    from .explain.trellis import Trellis
    from .textbook import Textbook

# A word, or (word, pos) for a span model that was trained with a POS column.
Token = str | tuple[str, str]
Segmentation = Literal["auto", "rules"]
Markup = Literal["markdown", "html", "xml"]
Lines = Literal["wrapped", "sentences"]
AnyColumn = Literal["tag", "upos", "lemma", "morph"]


class Tagger:
    """A trained tagger. Get one from `load` or `train`.

    It never changes, so threads may share it. It pickles, and its tags do not depend on earlier input.

    Examples:
        >>> Tagger.load().tag(["Birds", "sing", "."])
        ['NNS', 'VBP', '.']
    """

    def __init__(self, _contents: Contents) -> None:
        if not isinstance(_contents, Contents):
            raise TypeError("get a Tagger from Tagger.load() or Tagger.train(sentences)")
        self.engine = Engine(_contents)  # for this project's wrappers; it is not part of the promised interface

    @classmethod
    def train(
        cls,
        tagged_sents: Iterable[TaggedSentence],
        method: str = "hmm",
        *,
        lang: str | None = None,
        tag_map: Mapping[str, str] | None = None,
        seed: int = 0,
        progress: Callable[[float], None] | None = None,
        segmenter: Segmentation = "auto",
        dictionary: PathLike | None = None,
        unlabelled: Iterable[str] | None = None,
        author: str | None = None,
        licence: str | None = None,
        **options: Any,
    ) -> "Tagger":
        """Learns a model from tagged sentences.

        Args:
            tagged_sents: Sentences of (word, tag) or (word, tag, upos). A tag of None or "_" is missing. A
                `TaggedWord`, such as `read_corpus` gives, also teaches its lemma and features.
            method: "hmm", "bigram", "frequency", "rules", "memm", "perceptron", "crf" or "bilstm-crf".
            lang: The language's code, which picks the tokeniser for raw text.
            tag_map: Each tag's UPOS, where the tagset is not Penn's, Brown's or UD's.
            seed: For the methods that shuffle.
            progress: Is called with the share of the work that is done.
            segmenter: With "auto", a corpus from CoNLL-U also teaches tokens, multiword tokens and sentence ends,
                unless it is English or small. Any other corpus corrects spaCy's rules, so that raw text gets its kind
                of tokens. With "rules" the model cuts raw text by those rules alone.
            dictionary: Word forms with their lemmas, which help with unseen words: "auto" for simplemma's in the
                language `lang`, or a file with a form and its lemma on each line. UniMorph's files serve too.
            unlabelled: Raw texts in the same language, for "hmm" to learn from too. They are read once, and a sample
                of up to 2 million characters is used. If that does not help on held-out sentences of the corpus, it
                is left out with a warning.
            author: Who made the model, for its card and the meta of its spaCy pipeline.
            licence: The terms of its use, such as "CC BY 4.0", for the same two places.
            **options: The method's own options. For "hmm", `context=True` also fits context weights and a
                temperature to the model's errors on held-out text, which takes several times as long.

        Returns:
            The new tagger.

        Raises:
            TaggerError: The corpus is empty or has too many tags, or an option is unknown or out of range.
            TypeError: The sentences do not have the form above.
        """
        from .engine.credit import credit_of, credited
        from .engine.training import train

        credit = credit_of(author, licence)
        contents = train(
            tagged_sents, method, lang, tag_map, seed, progress, options, segmenter, dictionary, unlabelled
        )
        return cls(credited(contents, credit))

    @classmethod
    def from_tables(
        cls,
        start: Mapping[str, float],
        transitions: Mapping[str, Mapping[str, float]],
        emissions: Mapping[str, Mapping[str, float]],
        end: Mapping[str, float] | None = None,
        unknown: Mapping[str, float] | None = None,
    ) -> "Tagger":
        """Builds a textbook HMM from its probabilities. Whatever is not listed has probability 0.

        Args:
            start: `start[tag]` is the probability that a sentence begins with the tag.
            transitions: `transitions[tag][next_tag]`.
            emissions: `emissions[tag][word]`.
            end: `end[tag]` is the probability that the sentence ends after the tag. By default there is no end state.
            unknown: Each tag's probability of a word that its emissions do not list.

        Returns:
            A tagger of the method "bigram".

        Raises:
            TaggerError: A value is not a probability, or a tag has no emissions.
        """
        from .models.bigram.tables import from_tables

        return cls(Contents(from_tables(start, transitions, emissions, end, unknown), new_card("bigram", None, 0)))

    @classmethod
    def load(cls, path: PathLike | None = None, *, lang: str | None = None) -> "Tagger":
        """Reads a model: by default the bundled English one, which is read only once. Reading never runs code.

        Args:
            path: A model file.
            lang: The two-letter or three-letter code of a language that has been downloaded.

        Returns:
            The tagger.

        Raises:
            TaggerError: The language has not been downloaded.
            ModelFileError: The file is damaged, too new, or no model at all.
            OSError: The file cannot be read.
        """
        if path is not None and lang is not None:
            raise TaggerError("give either a model's path or a language, not both")
        if path is not None:
            return cls(read_file(os.fspath(path)))
        if lang is None or two_letter_code(lang) == ENGLISH:
            return _bundled()
        if (installed := installed_model(lang)) is None:
            raise TaggerError(how_to_get(lang))
        facts = installed.stat()
        return _installed(str(installed), (facts.st_ino, facts.st_mtime_ns, facts.st_size))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tagger":
        """Reads a model from memory.

        Args:
            data: What `to_bytes` gave, or the contents of a model file.

        Returns:
            The tagger.

        Raises:
            ModelFileError: The bytes are damaged, too new, or no model at all.
        """
        return cls(Contents.from_bytes(bytes(data), "the model"))

    def to_bytes(self) -> bytes:
        """Serialises the model.

        Returns:
            The contents of a model file.
        """
        return self.engine.contents.to_bytes()

    def save(self, path: PathLike) -> None:
        """Writes the model to one file, which appears whole or not at all.

        Args:
            path: The file to write or replace.

        Raises:
            OSError: The file cannot be written.
        """
        with atomic_write(path) as stream:
            stream.write(self.to_bytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Tagger method={self.method!r} lang={self.lang!r} with {len(self.tags)} tags>"

    @property
    def method(self) -> str:
        """Returns the name of the method that the model was trained with."""
        return str(self.engine.card["method"])

    @property
    def lang(self) -> str | None:
        """Returns the code of the model's language, if it was given one."""
        lang: str | None = self.engine.card["lang"]
        return lang

    @property
    def tags(self) -> tuple[str, ...]:
        """Returns the model's own tags, sorted."""
        return tuple(sorted(self.engine.states.by_field["tag"]))

    @property
    def has_upos(self) -> bool:
        """Says whether the model also gives the universal tags of Universal Dependencies."""
        return self.engine.states.has_upos

    def tag(
        self, words: Iterable[Token], *, column: AnyColumn = "tag", constraints: Constraints | None = None
    ) -> list[str]:
        """Tags one sentence, or several in a row.

        Args:
            words: The tokens.
            column: "tag" for the model's own tags, "upos" for the universal ones, "lemma" for dictionary forms, or
                "morph" for features, such as "Number=Plur" or "" for a word with none.
            constraints: Maps a token's position to its tag, or to a set of tags that it may take. They are
                UPOS tags if `column` is "upos", and otherwise the model's own.

        Returns:
            One string for each token.

        Raises:
            TaggerError: The model lacks the column, or a constraint names an unknown tag or position.
            NoPathError: Every tag sequence has probability zero, as can happen in a textbook HMM.
            TypeError: `words` is one string, or a token is not a string.
        """
        if constraints is None:
            return self.engine.labeller(column).one(words)
        allowed = self.engine.states.allowed(constraints, "upos" if column == "upos" else "tag")
        return self.engine.labeller(column).one(words, allowed)

    def tag_sents(
        self, sentences: Iterable[Iterable[Token]], *, column: AnyColumn = "tag", threads: int = 1
    ) -> list[list[str]]:
        """Tags many sentences.

        Args:
            sentences: Each sentence's tokens.
            column: As for `tag`.
            threads: How many threads share the work, from 1 to 256.

        Returns:
            What `tag` gives for each sentence.

        Raises:
            TaggerError: As for `tag`, or `threads` is out of range.
        """
        return label_sentences(self.engine.labeller(column), sentences, threads)

    def annotate(
        self,
        text: str,
        *,
        split_multiword: bool = False,
        segmenter: Segmentation = "auto",
        markup: Markup | None = None,
        lines: Lines | None = None,
    ) -> list[list[Word]]:
        """Takes raw text to sentences of words, with their tags, lemmas, features and offsets.

        The tokens are those of the model's own segmenter, or else of spaCy's rules for its language, without white
        space. A blank line, a list item and a Markdown heading always end a sentence.

        Args:
            text: Any amount of text.
            split_multiword: Whether to give the words inside a token such as French "du". If not, the token shows its
                first content word, or else its first word. Only a model's own segmenter splits tokens.
            segmenter: "rules" for spaCy's rules, even if the model has a segmenter of its own.
            markup: "markdown", "html" or "xml", to tag only the document's prose. Offsets still point into `text`.
            lines: "wrapped" mends words that a hyphen broke at a line's end, and passes over a mail's quote marks.
                "sentences" ends a sentence at each line.

        Returns:
            The sentences, each a list of `Word(text, tag, upos, lemma, morph, start, end)`.

        Raises:
            TaggerError: spaCy needs another package to tokenise the language, or the XML is not well-formed.
            TypeError: `text` is not a string.

        Examples:
            >>> [[word.lemma for word in sentence] for sentence in Tagger.load().annotate("Birds sing. Dogs bark.")]
            [['bird', 'sing', '.'], ['dog', 'bark', '.']]
        """
        engine = self.engine.segmenting_by(segmenter)
        if markup is None and lines is None:
            return engine.annotate(text, split_multiword)
        from .engine.documents import annotate_document

        return annotate_document(engine, text, markup, lines, split_multiword)

    def table(
        self, texts: Iterable[str | None], *, markup: Markup | None = None, lines: Lines | None = None
    ) -> dict[str, Any]:
        """Takes many texts to a table with a row for each token. The results are those of `annotate`, but come sooner.

        Args:
            texts: Any iterable of strings, such as a column of a DataFrame. A missing value gives no rows.
            markup: As for `annotate`.
            lines: As for `annotate`.

        Returns:
            A dict of columns for pandas, polars or pyarrow: doc, sentence, word, tag, upos, lemma, morph, start and
            end. `doc` is a text's position and `sentence` a number in that text, both from 0. The four columns of
            numbers are NumPy arrays, and the others are lists.

        Raises:
            TypeError: `texts` is one string, or an item is neither a string nor missing.

        Examples:
            >>> table = Tagger.load().table(["Birds sing.", None, "Hello"])
            >>> table["doc"].tolist(), table["lemma"]
            ([0, 0, 0, 2], ['bird', 'sing', '.', 'hello'])
        """
        from .engine.table import token_table

        return token_table(self.engine, texts, markup, lines)

    def show(self, text: str, *, markup: Markup | None = None, lines: Lines | None = None) -> "TaggedText":
        """Lays a text out for reading, with each word's tag beneath it and the doubtful ones marked.

        Args:
            text: Raw text, of up to 2,000,000 characters.
            markup: As for `annotate`.
            lines: As for `annotate`.

        Returns:
            An object that draws itself in a notebook, prints in a terminal, and gives a page by `to_html()`.

        Raises:
            TaggerError: The text is too long.
            TypeError: `text` is not a string.

        Examples:
            >>> Tagger.load().show("The geese left.")
            The geese left .
            DT  NNS   VBD? .
        """
        from .engine.showing import show

        return show(self.engine, text, markup, lines)

    def spans(self, words: Iterable[Token], *, constraints: Constraints | None = None) -> list[Span]:
        """Finds chunks, entities or fields, with a model that was trained on IOB labels.

        Args:
            words: The tokens, or (word, pos) pairs if the model was trained on those.
            constraints: As for `tag`.

        Returns:
            Each span as (start, end, label), where start:end is a slice of `words`.

        Raises:
            TaggerError: The model's tags are not IOB labels.
        """
        if not self.engine.states.is_iob:
            raise TaggerError("this model was not trained on IOB labels, so it finds no spans")
        return to_spans(self.tag(words, constraints=constraints))

    def confidence(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[tuple[str, float]]:
        """Tags a sentence, and says how sure the model is.

        Args:
            words: The tokens.
            column: "tag" or "upos".
            constraints: As for `tag`.

        Returns:
            The tags that `tag` gives, each with its probability.

        Raises:
            TaggerError: As for `tag`, or the method has no probabilities.
        """
        self.engine.require(probabilities=True)
        allowed = None if constraints is None else self.engine.states.allowed(constraints, column)
        return self.engine.tag_labeller(column).with_confidence(words, allowed)

    def posteriors(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[dict[str, float]]:
        """Gives the probability of every candidate tag.

        Args:
            words: The tokens.
            column: "tag" or "upos".
            constraints: As for `tag`.

        Returns:
            For each token, a dict from tag to probability, likeliest first.

        Raises:
            TaggerError: As for `confidence`.
        """
        return self.engine.posteriors(words, None, self.engine.states.allowed(constraints, column), column)

    def nbest(
        self, words: Iterable[Token], n: int = 5, *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[Alternative]:
        """Lists the likeliest tag sequences.

        Args:
            words: The tokens.
            n: How many sequences to give. n times the number of tokens may be up to 1,000,000.
            column: "tag" or "upos".
            constraints: As for `tag`.

        Returns:
            Up to n distinct sequences, likeliest first, each as (tags, probability).

        Raises:
            TaggerError: As for `confidence`, or n is out of range.
        """
        return self.engine.nbest(words, None, self.engine.states.allowed(constraints, column), n, column)

    def explain(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> "Trellis":
        """Shows why each tag was chosen.

        Args:
            words: From 1 to 200 tokens.
            column: "tag" or "upos".
            constraints: As for `tag`.

        Returns:
            The Viterbi trellis, which prints as a table and draws itself in Jupyter.

        Raises:
            TaggerError: As for `tag`, or there are too few or too many tokens.
        """
        return self.engine.explain(words, None, self.engine.states.allowed(constraints, column), column)

    def with_lexicon(
        self, lexicon: Mapping[str, Given] | PathLike, *, encoding: str | None = None, ignore_case: bool = False
    ) -> "Tagger":
        """Corrects the tags, lemmas or features of some words.

        Args:
            lexicon: A dict or a file. The dict maps a word to its tag, or to a dict with any of "tag", "upos", "lemma"
                and "morph", or to a list of either. A UPOS serves as a tag. With a "weight", the tag is preferred at
                those odds to one, and not forced.
            encoding: The file's encoding, if it is in a legacy code page.
            ignore_case: Whether these entries match in any letter case.

        Returns:
            A new tagger, in which each listed word takes one of its listed tags, with that entry's lemma and features.

        Raises:
            TaggerError: A tag is not one of the model's, a word is blank, or two entries contradict each other.
            CorpusError: The file cannot be read as a lexicon.

        Examples:
            >>> corrected = Tagger.load().with_lexicon({"meds": {"lemma": "medication"}}, ignore_case=True)
            >>> corrected.tag(["Meds", "help"], column="lemma")
            ['medication', 'help']
        """
        from .engine.corrections import with_lexicon

        return Tagger(with_lexicon(self.engine.contents, lexicon, self.engine.expected_encoding(encoding), ignore_case))

    def as_typed(self) -> "Tagger":
        """Switches off the reading of words as they are usually spelt, with their capitals and accents.

        Returns:
            A new tagger that takes every word as it is typed, also after it is saved or trained further.
        """
        return Tagger(self.engine.contents.as_typed())

    def update(
        self,
        tagged_sents: Iterable[TaggedSentence],
        weight: float = 1,
        *,
        tag_map: Mapping[str, str] | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> "Tagger":
        """Trains an "hmm" or "bigram" model further. The original corpus is not needed.

        Args:
            tagged_sents: As for `train`. They may bring new tags. Where a word has only a UPOS, the model picks the
                likeliest of its own tags that has it.
            weight: How many times each sentence counts, from 0.000001 to 1,000,000.
            tag_map: As for `train`.
            progress: As for `train`.

        Returns:
            A new tagger that has also seen these sentences.

        Raises:
            TaggerError: As for `train`, or the method cannot be trained further.
        """
        from .engine.training import update

        return Tagger(update(self.engine.contents, tagged_sents, weight, tag_map, progress))

    @property
    def textbook(self) -> "Textbook":
        """Returns the likelihood, tables and samples of a "bigram" model.

        Raises:
            TaggerError: The model has another method. The error is an `AttributeError` too, so `hasattr` works.
        """
        from .textbook import Textbook

        return Textbook(self.engine.model, self.engine.decoder)

    def baum_welch(
        self, sentences: Iterable[Iterable[str]], iterations: int = 10, *, tolerance: float = 1e-9
    ) -> "Tagger":
        """Re-estimates a "bigram" model on untagged text.

        Args:
            sentences: Each sentence's tokens.
            iterations: The most rounds to run.
            tolerance: It stops early once the log likelihood gains less than this.

        Returns:
            The new tagger.

        Raises:
            TaggerError: The model has another method, or there is no text.
            NoPathError: A sentence has probability zero.
        """
        from .textbook import baum_welch

        model = baum_welch(self.engine.model, self.engine.decoder, sentences, iterations, tolerance)
        return Tagger(self.engine.contents._replace(model=model))


def model_file(lang: str | None) -> PathLike:
    """Returns the file that `default_tagger` reads."""
    return (lang and installed_model(lang)) or os.path.join(os.path.dirname(__file__), BUNDLED_MODEL)


def default_tagger(lang: str | None) -> Tagger:
    """Returns the model for a user who names none: the language's, if it is downloaded, or else the English one."""
    if lang and installed_model(lang):
        return Tagger.load(lang=lang)
    if lang and lang != "xx" and two_letter_code(lang) != ENGLISH:
        warnings.warn(f"the English model is used, because {how_to_get(lang)}", stacklevel=2)
    return Tagger.load()


@cache
def _bundled() -> Tagger:
    return Tagger(read_bundled())


@lru_cache(maxsize=8)
def _installed(path: str, version: tuple[int, ...]) -> Tagger:
    """A new download has another `version`, and so is read afresh."""
    return Tagger(read_file(path))
