import csv
import gzip
import io
import unicodedata

import nltk
import pytest
import spacy
import toy
from spacy.tokens import Doc, DocBin

from spacy_hmm_tagger import CorpusError, Tagger, read_corpus
from spacy_hmm_tagger.storage.lines import MAX_LINE, read_lines
from spacy_hmm_tagger.tagsets import brown, penn

PAIRS, TRIPLES = toy.pairs(25), toy.sentences(25)


def as_csv(delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        row for sentence in PAIRS for row in [*sentence, ("", "")]
    )
    return text.getvalue()


TEXTS = {
    "conllu": (toy.conllu(TRIPLES), TRIPLES),
    "tsv": (toy.columns(PAIRS), PAIRS),
    "three columns": (toy.columns(TRIPLES), TRIPLES),
    "spaces": ("-DOCSTART- -X-\n\n" + toy.columns(PAIRS, " "), PAIRS),
    "header": ("Token\tPOS\n" + toy.columns(PAIRS), PAIRS),
    "other order": ("tag\tword\n" + toy.columns([[pair[::-1] for pair in sentence] for sentence in PAIRS]), PAIRS),
    "numbered": ("".join(f"{n}\t{w}\t{t}\n" for sentence in PAIRS for n, (w, t) in enumerate(sentence, 1)), PAIRS),
    "csv": ("word,tag\n" + as_csv(","), PAIRS),
    "semicolons": (as_csv(";"), PAIRS),
    "slash": ("".join(" ".join(map("/".join, sentence)) + "\n" for sentence in PAIRS), PAIRS),
}
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n\n", "\n\n\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="corpus.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_corpus(tmp_path / name, **options)

    return write_and_read


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("form", TEXTS)
def test_files_as_people_save_them(read, form, saved):
    text, expected = TEXTS[form]
    assert read(SAVED[saved](text)) == expected


@pytest.mark.parametrize("form", ["conllu", "tsv", "header", "csv", "slash"])
def test_concatenated_files_with_marks(read, form):
    text, expected = TEXTS[form]
    assert read(2 * text.encode("utf-8-sig")) == 2 * expected


def test_decomposed_accents_give_the_same_model(read):
    decomposed = read(unicodedata.normalize("NFD", TEXTS["conllu"][0]))
    assert Tagger.train(decomposed).to_bytes() == Tagger.train(TRIPLES).to_bytes()


def test_a_legacy_code_page_must_be_named(read):
    content = TEXTS["tsv"][0].encode("cp1252")
    assert read(content, encoding="cp1252") == PAIRS
    with pytest.raises(CorpusError, match=r"line \d+: .*--encoding"):
        read(content)


def test_conllu_ranges_empty_nodes_spaces_and_missing_values(read):
    rows = ["1-2 du _ _ _", "1 de _ ADP _", "2 le _ DET D", "2.1 gap _ X X", "3 a~b _ _ _", "1 _ _ PUNCT P"]
    text = "".join(row.replace(" ", "\t").replace("~", " ") + "\t_" * 5 + "\n" for row in rows)
    assert read(text) == [[("de", None, "ADP"), ("le", "D", "DET"), ("a b", None, None)], [("_", "P", "PUNCT")]]
    assert read(text, column="upos")[0][0] == ("de", "ADP")


def test_span_columns(read):
    text = toy.columns([[(*token, label) for token, label in sentence] for sentence in toy.chunks(25)], " ")
    assert read(text) == PAIRS
    assert read(text, column="pos+iob") == toy.chunks(25)
    assert read(text, column="iob")[0][0] == (PAIRS[0][0][0], toy.chunks()[0][0][1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# sent_id = 1\n", "empty"),
        (toy.conllu(TRIPLES).replace("\tdep\t_\t_\n3", "\n3", 1), "line 3: CoNLL-U has 10"),
        (toy.conllu(TRIPLES).replace("VERB", "VRB", 1), r"line \d: 'VRB' is not a UPOS"),
        (toy.conllu(TRIPLES).replace("\n2\t", "\n7\t", 1), "line 3: word 7 follows word 1"),
        ("a\tDT\nb\tNN\nc\nd\tNN\n", "line 3: expected 2 columns"),
        ("a/DT b/NN\nc/DT d e/NN\n", "line 2: 'd' is not of the form"),
        ("DT\tthe\nNN\tdog\n", "swapped"),
        ("DET\tDT\tthe\nNOUN\tNN\tdog\n", "swapped"),
        ("".join(f"x\tword{n}\n\n" for n in range(5000)), "more than 4096 distinct tags"),
        ("le\tle\td\nchats\tchat\tn\n", "--columns"),
        ("Just some words here.\nAnd these.\nNothing at all is tagged in them.\n", "not tagged text"),
        (b"PK\x03\x04zip", "not a text file"),
        (gzip.compress(TEXTS["tsv"][0].encode(), mtime=0)[:-20], "truncated gzip"),
        ("a" * (MAX_LINE + 1), "longer than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_name_the_cause(read, content, message):
    with pytest.raises(CorpusError, match=message):
        read(content)


def test_a_numbering_outranks_blank_rows(read):
    expected = [[("a", "DT"), ("b", "NN")], [("c", "NN")]]
    assert read("sentence,word,tag\n1,a,DT\n\n1,b,NN\n2,c,NN\n") == expected
    assert read("id,word,tag\n1,a,DT\n\n2,b,NN\n1,c,NN\n") == expected
    assert read("id,word,tag\n1,a,DT\n2,b,NN\n\n3,c,NN\n") == expected


def test_named_columns(read):
    assert read("le\tle\td\nchats\tchat\tn\n", columns=["word", "_", "tag"]) == [[("le", "d"), ("chats", "n")]]


def test_long_prose_is_cut_only_at_spaces(tmp_path):
    words = ["word"] * 50_000 + ["x" * 250_000, "end"]
    (tmp_path / "long").write_text(" ".join(words))
    pieces = [line.text for line in read_lines(tmp_path / "long", is_prose=True)]
    assert len(pieces) > 2
    assert [word for piece in pieces for word in piece.split()] == words


def test_folders_and_docbins(tmp_path):
    for split, part in ("train", TRIPLES[:20]), ("test", TRIPLES[20:]):
        (tmp_path / f"xx_toy-ud-{split}.conllu").write_text(toy.conllu(part), "utf-8")
    assert read_corpus(tmp_path) + read_corpus(tmp_path, split="test") == TRIPLES
    columns = (map(list, zip(*sentence, strict=True)) for sentence in TRIPLES)
    docs = [Doc(spacy.blank("xx").vocab, words, tags=tags, pos=upos) for words, tags, upos in columns]
    DocBin(docs=docs).to_disk(tmp_path / "docs.spacy")
    assert read_corpus(tmp_path / "docs.spacy") == TRIPLES
    (tmp_path / "docs.spacy").write_bytes(b"junk")
    with pytest.raises(CorpusError, match="not a readable"):
        read_corpus(tmp_path / "docs.spacy")


def test_nltk_corpora(data):
    assert len(read_corpus("nltk:brown:humor,science_fiction")) == 1053 + 948
    assert sum(map(len, read_corpus("nltk:treebank"))) == 94_084
    with pytest.raises(CorpusError, match="it has adventure"):
        read_corpus("nltk:brown:gossip")


def test_a_missing_nltk_corpus_gets_the_download_command(monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with pytest.raises(CorpusError, match=r"python -m nltk\.downloader alpino"):
        read_corpus("nltk:alpino")


@pytest.mark.parametrize(
    ("tagset", "text"),
    [
        (penn, "She/PRP/PRON has/VBZ/AUX not/RB/PART had/VBN/VERB time/NN/NOUN to/TO/PART go/VB/VERB"),
        (penn, "Did/VBD/AUX he/PRP/PRON do/VB/VERB that/DT/PRON if/IN/SCONJ it/PRP/PRON is/VBZ/AUX red/JJ/ADJ"),
        (brown, "Town/NN-TL-HL/NOUN de/FW-IN/X didn't/DOD*/AUX not/*/PART it's/PPS+BEZ/PRON Al's/NP$/PROPN"),
        (brown, "he/pps/PRON was/bedz/AUX as/cs/SCONJ --/---HL/PUNCT has/HVZ/VERB my/PP$/PRON one/CD/NUM"),
    ],
)
def test_upos_from_penn_and_brown(tagset, text):
    words, tags, upos = zip(*(token.split("/") for token in text.split()), strict=True)
    assert tagset.to_upos(words, tags) == list(upos)


def test_penn_conversion_agrees_with_ewts_annotators(data):
    rows = [zip(*sentence, strict=True) for sentence in read_corpus(data / "ud/en_ewt-ud-dev.conllu")]
    agreed = [a == b for words, tags, upos in rows for a, b in zip(penn.to_upos(words, tags), upos, strict=True)]
    assert sum(agreed) / len(agreed) > 0.965
