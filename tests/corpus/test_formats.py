import csv
import gzip
import io
import json
import unicodedata
import warnings

import numpy as np
import pytest
import toy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_hmm_tagger import CorpusError, Tagger, read_corpus
from spacy_hmm_tagger.storage.lines import MAX_LINE

PAIRS, TRIPLES = toy.pairs(25), toy.sentences(25)


def as_csv(delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        row for sentence in PAIRS for row in [*sentence, ("", "")]
    )
    return text.getvalue()


def table(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def by_line(write):
    return lambda tagged: "".join(f"{write(*map(list, zip(*sentence, strict=True)))}\n" for sentence in tagged)


def joined(words, tags, mark="/", gap=" "):
    return gap.join(word + mark + tag for word, tag in zip(words, tags, strict=True))


def numbered(tagged):
    return [(s, n, *token) for s, sentence in enumerate(tagged) for n, token in enumerate(sentence, 1)]


def sentence_rows(write, header, delimiter=","):
    def rows(tagged):
        return [[n, *map(write, zip(*sentence, strict=True))] for n, sentence in enumerate(tagged)]

    return lambda tagged: table([header, *rows(tagged)] if header else rows(tagged), delimiter)


WRITERS = {
    "word_TAG": by_line(lambda words, tags: joined(words, tags, "_")),
    "slash with a comment": lambda tagged: "# my corpus\n" + by_line(joined)(tagged),
    "slash in a spreadsheet": lambda tagged: table([line] for line in by_line(joined)(tagged).splitlines()),
    "slash with lemmas": by_line(
        lambda words, tags: " ".join(f"{w}/{t}/{w.lower()}" for w, t in zip(words, tags, strict=True))
    ),
    "slash a token a line": by_line(lambda words, tags: joined(words, tags, gap="\n") + "\n"),
    "slash in a column": lambda tagged: table([("id", "tagged"), *enumerate(by_line(joined)(tagged).splitlines())]),
    "hugging face": by_line(lambda words, tags: json.dumps({"id": "7", "tokens": words, "pos_tags": tags})),
    "our jsonl": by_line(lambda words, tags: json.dumps({"words": words, "tags": tags}, ensure_ascii=False)),
    "json pairs": lambda tagged: json.dumps(tagged, indent=1),
    "trees": by_line(lambda words, tags: "( (S (NP (-NONE- *))\n  (" + joined(tags, words, " ", ") (") + ")))"),
    "vertical": by_line(lambda words, tags: '<s id="1">\n<g/>\n' + joined(words, tags, "\t", "\n") + "\n</s>"),
    "unclosed markup": by_line(lambda words, tags: "<utterance>\n" + joined(words, tags, "\t", "\n")),
    "conll-x": lambda tagged: "".join(
        f"{n}\t{w}\t_\t{t[0]}\t{t}\t_\t0\tdep\t_\t_\n" for _, n, w, t in numbered(tagged)
    ),
    "conll-u plus": lambda tagged: (
        "# global.columns = XPOS ID FORM\n" + "".join(f"{t}\t{n}\t{w}\n" for _, n, w, t in numbered(tagged))
    ),
    "sentence index": lambda tagged: table(
        [("sentence_idx", "word", "pos"), *((s, w, t) for s, _, w, t in numbered(tagged))]
    ),
    "numbered sheet": lambda tagged: table([("#", "word", "tag"), *(row[1:] for row in numbered(tagged))]),
    "titled sheet": lambda tagged: table(
        [("My corpus", "", "", ""), ("",) * 4, ("sent_num", "n", "word", "pos"), *numbered(tagged)]
    ),
    "rows of lists": sentence_rows(lambda items: str(list(items)), ["", "tokens", "pos_tags"]),
    "rows of arrays": sentence_rows(lambda items: str(np.array(items)), ["id", "words", "tags"], ";"),
    "rows of text": sentence_rows(" ".join, None, "\t"),
    "rows of pairs": lambda tagged: table([("n", "tagged"), *enumerate(map(str, tagged))]),
}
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
    **{name: (write(PAIRS), PAIRS) for name, write in WRITERS.items()},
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
    with warnings.catch_warnings():
        warnings.simplefilter("error")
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
        ("le\tm\td\nchats\tf\tn\n", "--columns"),
        ("Take/VB vitamin B12/NN ./.\nGo/VB ./.\n", "line 1: 'vitamin' .*--skip-bad"),
        ('{"tokens": ["a", "b"], "pos_tags": [3, 0]}', "numbers.*--labels"),
        (
            '{"tokens": ["a"], "tags": ["DT"]}\n{"tokens": ["a", "b"], "tags": ["DT"]}',
            "line 2: each word needs one tag",
        ),
        ('{"tokens": ["a"], "tags": ["DT"]}\n{"tokens": ["a"', "line 2: this is not valid JSON"),
        ('{"text": "A dog."}', "a list of words and a list of tags"),
        ("( (S (DT a) (NN b) )\n( (S (DT a)))", "line 1: this tree lacks a closing bracket"),
        ("(S (DT a) (NN b)))", "closing bracket too many"),
        ("(S (NP (DT a) dog))", "not a tag and one word"),
        ("text,label\nWe all liked it a lot,good\nIt was far too long,bad\n", "line 2: the words are whole sentences"),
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


WORDS = st.sampled_from(["1/2", "a_b", "#tag", "it's", "=", "5", ";", "<", "Zoë", "&", "[", "日本"]) | st.text(
    "abcdeé", min_size=1
)
TOKENS = st.tuples(WORDS, st.sampled_from(["NN", "VBZ", "PRP$", ",", "."]))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=25)
@given(tagged=st.lists(st.lists(TOKENS, min_size=1, max_size=6), max_size=5))
def test_what_is_written_is_read_back(read, form, tagged):
    assert read(WRITERS[form](PAIRS[:6] + tagged)) == PAIRS[:6] + tagged


def test_the_same_sentences_in_every_format():
    expected = [line.split() for line in ("The/DT cat/NN sleeps/VBZ ./.", "Dogs/NNS bark/VBP ,/, too/RB ./.")]
    paths = sorted((toy.CASES / "corpora").iterdir())
    assert len(paths) > 15
    for path in paths:
        assert [["/".join(token[:2]) for token in sentence] for sentence in read_corpus(path)] == expected, path


def test_treetaggers_output_teaches_lemmas_and_ends_sentences_by_its_tags(read):
    sentences = read("Die\tART\tdie\nKatzen\tNN\tKatze\n.\t$.\t.\nHunde\tNN\tHund\nXy\tNE\t<unknown>\n")
    assert list(map(len, sentences)) == [3, 2]
    assert Tagger.train(sentences).tag(["Hunde", "Xy"], column="lemma") == ["Hund", "Xy"]


@pytest.mark.parametrize("text", ["Go\tV\n\xa0\tG\nnow\tR\n", "Go V\n\xa0 G\nnow R\n", "Go/V \xa0/G now/R\n"])
def test_a_no_break_space_can_be_a_token(read, text):
    assert read(text) == [[("Go", "V"), ("\xa0", "G"), ("now", "R")]]


@pytest.mark.parametrize(
    "text",
    [
        "a/DT b/NN\nvitamin B/NN\na/DT b/NN\n",
        "a\tDT\nb\tNN\n\na\tDT\nlost\nb\tNN\n\na\tDT\nb\tNN\n",
        "(S (DT a) (NN b))\n(S (DT a b))\n(S (DT a) (NN b))\n",
    ],
)
def test_bad_sentences_can_be_skipped_and_are_counted(read, text):
    with pytest.warns(UserWarning, match="skipped 1 sentence "):
        assert read(text, skip_bad=True) == [[("a", "DT"), ("b", "NN")]] * 2


def test_numbered_tags_take_their_names(read):
    record = '{"tokens": ["a", "b", "c"], "pos_tags": [1, 0, -100], "ner_tags": [0, 1, 0]}'
    assert read(record, labels=["NN", "DT"]) == [[("a", "DT"), ("b", "NN"), ("c", None)]]
    assert read(record, labels=["O", "B-X"], column="iob") == [[("a", "O"), ("b", "B-X"), ("c", "O")]]
    with pytest.raises(CorpusError, match="names only 0 to 0"):
        read(record, labels=["NN"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (toy.columns([[pair for sentence in PAIRS for pair in sentence]]), "line 1: no sentence break"),
        ("".join(f"w{n}\tlemma{n}\n" + "\n" * (n % 5 == 0) for n in range(50)), "almost every tag is different"),
        (toy.columns(PAIRS[0][at : at + 1] for at in [0, 1] * 15), "every sentence has one word"),
        ("a\t1\nb\t2\n", "are numbers"),
    ],
    ids=lambda value: value[:15],
)
def test_an_unlikely_reading_gets_a_warning(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


@pytest.mark.parametrize("top", ["My corpus\t\n\n", "My corpus\n", "Words\tPos Tags\n", "Notes\t\nTokens\tPOS tags\n"])
def test_titles_and_headings_above_sentence_rows(read, top):
    expected = [[("The", "DT"), ("cat", "NN")], [("Dogs", "NNS"), ("bark", "VBP")]]
    assert read(top + "The cat\tDT NN\nDogs bark\tNNS VBP\n") == expected


def test_a_header_with_no_rows_is_not_taken_for_a_corpus_in_silence(read):
    with pytest.warns(UserWarning, match="header with no rows"):
        read("tokens,pos_tags\n")


def test_prose_is_refused_as_untagged(read):
    with pytest.raises(CorpusError, match="needs a tag for each word"):
        read("".join('It was late, and "nobody" came. ' + "We all went home. " * n + "\n" for n in (9, 12, 15)))
