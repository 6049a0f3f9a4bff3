"""Drop-in replacements for `nltk.pos_tag` and `nltk.pos_tag_sents`."""

from collections.abc import Iterable
from functools import cache

from spacy_hmm_tagger.backend import Backend, Labeller, Labels, label_sentences, threads_for
from spacy_hmm_tagger.errors import TaggerError
from spacy_hmm_tagger.tagger import Tagger
from spacy_hmm_tagger.tagsets import penn

Tagged = list[tuple[str, str]]


@cache
def _labeller(tagset: str | None, lang: str) -> Labeller:
    if lang != "eng":
        raise NotImplementedError(
            "pos_tag supports only English and Russian (lang='eng' or lang='rus'), as NLTK's does"
        )
    if tagset and tagset not in ("universal", "upos"):
        raise TaggerError(f"unknown tagset {tagset!r}; use None (Penn), 'universal' (12 tags) or 'upos' (17 tags)")
    backend = Backend(Tagger.load())
    if tagset == "upos":
        return backend.labeller(Labels(backend.states.column("upos"), paired=True))
    rename = penn.TO_PETROV if tagset else {}
    classic = [penn.to_classic(state.tag, state.upos) for state in backend.states.items]
    by_word = {word: rename.get(tag, tag) for word, tag in penn.CLASSIC_BY_WORD.items()}
    return backend.labeller(Labels([rename.get(tag, tag) for tag in classic], by_word, paired=True))


def _check_russian_tagset(tagset: str | None) -> None:
    if tagset and tagset != "universal":
        raise TaggerError(f"unknown tagset {tagset!r}; for Russian, NLTK has only None and 'universal'")


def pos_tag(tokens: Iterable[str], tagset: str | None = None, lang: str = "eng") -> Tagged:
    """Tags a list of tokens with the 45 classic Penn tags. Russian goes to NLTK's own tagger.

    >>> pos_tag(["Birds", "sing", "."])
    [('Birds', 'NNS'), ('sing', 'VBP'), ('.', '.')]
    """
    if lang == "rus":
        return pos_tag_sents([tokens], tagset, lang)[0]
    return _labeller(tagset, lang).one(tokens)


def pos_tag_sents(sentences: Iterable[Iterable[str]], tagset: str | None = None, lang: str = "eng") -> list[Tagged]:
    if lang == "rus":
        import nltk

        _check_russian_tagset(tagset)
        return list(nltk.pos_tag_sents(sentences, tagset, lang))
    return label_sentences(_labeller(tagset, lang), sentences, threads_for(sentences))
