import re
from pathlib import Path

import pytest
import toy

from corpora_scripts import document_scores
from spacy_hmm_tagger import TaggerError

CASES = Path(__file__).parents[1] / "cases/documents"
HTML, XML, MARKDOWN = ({"markup": markup} for markup in ("html", "xml", "markdown"))
WRAPPED = {"lines": "wrapped"}
FILES = {
    "page.html": (HTML, "Opening hours | We close early on Fridays & holidays . | Please book ahead ."),
    "letter.xml": (XML, "A letter | We reached the harbour at dusk . | Bread & tea were waiting ."),
    "notes.md": (
        MARKDOWN,
        "Setting up | Install it with pip_install_foo and call run() . | See the guide for more details . | "
        "Open the lid | Press start",
    ),
    "from-a-pdf.txt": (
        WRAPPED,
        "The committee met on Tuesday to discuss the implementation of the new policy , which had been delayed for "
        "several months . | Members agreed that the budget was too small , and ﬁled a report on the well - known "
        "problem of long - term costs .",
    ),
    "mail.txt": (
        WRAPPED,
        "Could you look at the patch that I sent last week ? | It fixes the crash in the parser and adds a test for "
        "it . | I read it this morning and it looks fine to me .",
    ),
    "verse.txt": (
        WRAPPED,
        "We walked beside the river Where the willows bend And waited for the morning To bring the night to an end .",
    ),
    "commentary.txt": (
        {"lines": "sentences"},
        "Great save from the keeper | Moreno breaks down the right | Corner to the home side",
    ),
}


def outline(sentences):
    return " | ".join(" ".join(word.text.replace(" ", "_") for word in sentence) for sentence in sentences)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_document_on_each_route(english, name, ending):
    (options, expected), document = FILES[name], (CASES / name).read_text("utf-8").replace("\n", ending)
    sentences = english.annotate(document, **options)
    assert outline(sentences) == expected
    assert outline(english.show(document, **options)._sentences) == expected
    words = [word for sentence in sentences for word in sentence]
    for word in words:
        assert document[word.start : word.end].replace(f"-{ending}", "").replace("&amp;", "&") == word.text
    table = english.table([None, document, document], **options)
    columns = ("word", "tag", "upos", "lemma", "morph", "start", "end")
    assert list(zip(*(table[column] for column in columns), strict=True)) == words * 2
    assert table["doc"].tolist() == [1] * len(words) + [2] * len(words)
    assert table["sentence"][-1] == len(sentences) - 1


def test_tags_and_lemmas_of_the_cases(english):
    def words(name):
        table = english.table([(CASES / name).read_text("utf-8")], **FILES[name][0])
        return set(zip(table["lemma"], table["upos"], strict=True))

    assert ("book", "VERB") in words("page.html") and ("run()", "PROPN") in words("notes.md")
    assert {("implementation", "NOUN"), ("delay", "VERB"), ("file", "VERB")} <= words("from-a-pdf.txt")


@pytest.mark.parametrize(
    ("options", "document", "expected"),
    [
        ({}, "<b>Tea</b>", "< b > Tea</b >"),
        (HTML, "<b>W</b>e l<!-- x -->eft<li>one<li>two", "We left | one | two"),
        (HTML, "caf&eacute; &#x41;&#66; R&D if x <y", "café AB R&D if x < y"),
        (HTML, "one<br> <br>two<pre>x = 1</pre><svg><svg></svg>no</svg>three<![x]>", "one | two | three"),
        (HTML, "Call <code>a. <b>B</b> &lt; c</code>, then stop", "Call a._B_<_c , then stop"),
        (HTML | {"lines": "sentences"}, "one more<br>two more", "one more | two more"),
        (HTML | WRAPPED, "<p>the imple-<br>mentation</p>", "the implementation"),
        (XML, "<r><name>Ann</name><town>Leeds</town></r><r>É <x>t</x>é<![CDATA[ & ]]>b</r>", "Ann | Leeds | É té & b"),
        (XML, '<p>the har-\n <lb break="no"/>bour<lb/>wall</p>', "the harbour wall"),
        (XML, "<p>a <choice><sic>teh</sic> <corr>the</corr></choice> b</p>", "a the b"),
        (XML, '<!DOCTYPE p [<!ENTITY co "Acme">]><p>&co; caf&eacute; <code>a b</code></p>', "Acme café a_b"),
        (MARKDOWN, "---\ntitle: No\n---\n> - [x] one\n>   two\n\n    code\n\n1. 1", "one two | 1"),
        (MARKDOWN, "| a | b |\n|---|---|\n| a \\| c | a |", "a | b | a | c | a"),
        (MARKDOWN, "![alt](b.png) [a][r] b <kbd>C d</kbd> &amp;\n\n[r]: http://b.org", "a b C_d &"),
        (
            MARKDOWN,
            "See <https://a.org/b/>.\n\n<p align=center>\n<i>Tea</i> time</p>",
            "See https://a.org/b/ . | Tea time",
        ),
        (WRAPPED, "pre-\nand post-\n1945 imple\xad\nmentation", "pre- and post-1945 implementation"),
        (WRAPPED, "a frob-\nnitz, a glip-\nglop and a glip-glop", "a frobnitz , a glip - glop and a glip - glop"),
        (WRAPPED, "> > one more\n> two\n> more\nthree", "one more | two more | three"),
    ],
)
def test_what_is_prose(english, options, document, expected):
    assert outline(english.annotate(document, **options)) == expected


@pytest.mark.parametrize(
    ("options", "document", "expected"),
    [
        (
            HTML,
            '<p>We like it<sup><a href="#c1">[1]</a></sup> and dogs.<sup class="reference"><a href="#c2">[2]</a></sup> '
            'They bark<sup><a href="#f">3</a></sup>.</p>',
            "We like it and dogs . | They bark .",
        ),
        (HTML, 'dogs<a href="#f"><sup>1</sup></a>bark<SUP>[<A HREF="/c">citation needed</A>]</SUP>', "dogs bark"),
        (HTML, 'x<sup>2</sup> on the <a href="/d">1<sup>st</sup></a>', "x2 on the 1st"),
        (HTML, '<sup>Made by <a href="/a">Ann</a></sup>', "Made by Ann"),
        (XML, "<p>dogs<sup>[<xref>1</xref>]</sup> bark<xref><sup>2</sup></xref> x<sup>2</sup></p>", "dogs bark x2"),
        (MARKDOWN, 'dogs<sup><a href="#f">1</a></sup> bark', "dogs bark"),
        (MARKDOWN, "See more.[^1] It works.\n\n[^1]: A note here.", "See more . | It works . | A note here ."),
        (MARKDOWN, "Dogs bark[^a] loudly.\r\r[^A]: Often.", "Dogs bark loudly . | Often ."),
        (MARKDOWN, "[one[^a]](u)[^b]\n[^a]: a\n[^b]: two\n    more\n\n    *three*", "one | a | two more | three"),
        (MARKDOWN, "`[^1]` or [^ab]", "[^1] or [ ^ab ]"),
        (MARKDOWN, "[Home](a)[About](b) **un**_done_", "Home About undone"),
        (HTML, "<del>ten</del><ins><code>five</code></ins> <b>un</b><i>done</i>", "ten five undone"),
        (HTML, "<nav><a>Home</a><a><b>About</b></a></nav><a>dog</a>s colo<ins>u</ins>r", "Home About | dogs colour"),
        (
            XML,
            "<p>He <del>ran</del><add>walked</add> to <lem>town</lem><rdg>Rome</rdg></p>",
            "He ran walked to town Rome",
        ),
        (XML, '<p>the<pb n="2"/><fw>THE TALE</fw> sea<fw>2</fw>wall</p>', "the sea wall"),
        (XML, '<p>the har<fw>2</fw><pb break="no"/>bour</p>', "the harbour"),
        (XML, "<p>is <hi>un</hi><supplied>do</supplied><unclear>ne</unclear></p>", "is undone"),
        (XML, "<p>a <choice><abbr><hi>Dr</hi></abbr><expan>Doctor</expan></choice></p>", "a Doctor"),
        (XML, "<p>a <choice><reg>old</reg><orig>olde</orig></choice></p>", "a old"),
        (XML, "<p>a <choice><seg>cat</seg><seg>cot</seg></choice></p>", "a cat"),
        (XML, "<p>Dogs<note>Mine</note> bark</p>", "Dogs | Mine | bark"),
    ],
)
def test_footnotes_and_neighbouring_elements(english, options, document, expected):
    sentences = english.annotate(document, **options)
    assert outline(sentences) == expected
    for word in (word for sentence in sentences for word in sentence):
        assert re.sub(r"<[^>]*>|[*_]", "", document[word.start : word.end]).replace("har2", "har") == word.text


def test_a_word_in_markdown_is_not_traced_to_an_address_or_a_list_mark(english):
    starts = english.table(["1. 1 [a](b) b"], **MARKDOWN)["start"]
    assert starts.tolist() == [3, 6, 12]


def test_soft_hyphens_and_ligatures_change_no_result(english):
    def results(text, **options):
        return [word[1:5] for word in english.annotate(text, **options)[0]]

    plain = results("The offices were delayed and filed.")
    assert results("The of\xadﬁces were de\xadlayed and ﬁled.") == plain
    assert results("The o&ffilig;ces were de&shy;layed and &#xFB01;led.", **HTML) == plain
    text = "We can\xadnot, and should\xadn't, ﬁle in of\xadﬁces\xad."
    assert results(text) == results(text, **WRAPPED) == results("We cannot, and shouldn't, file in offices.")
    assert all(text[word.start : word.end] == word.text for word in english.annotate(text)[0])


def test_no_entity_is_fetched_or_multiplied(english, tmp_path):
    (secret := tmp_path / "other.txt").write_text("fetched")
    entities = f'<!ENTITY out SYSTEM "{secret.as_uri()}"><!ENTITY a "ha"><!ENTITY b "&a;&a;">'
    for name in ("out", "b"):
        with pytest.warns(UserWarning, match=f"&{name}; is left out"):
            assert outline(english.annotate(f"<!DOCTYPE p [{entities}]><p>one &{name}; two</p>", **XML)) == "one two"


def test_bad_documents_and_options_are_named(english):
    for document, options, message in [
        ("<p>\n<b></p>", XML, "line 2: mismatched tag"),
        ("> " * 60 + "deep", MARKDOWN, "50 levels"),
        ("a", {"markup": "rtf"}, "markdown, html, xml"),
        ("a", {"lines": ""}, "wrapped, sentences"),
    ]:
        with pytest.raises(TaggerError, match=message):
            english.annotate(document, **options)
    with pytest.raises(TypeError, match="one string"):
        english.annotate(b"<p>", **HTML)
    for document, message in ("a <!-- <b>c", "never ends"), ("a <script>b", "never closed"):
        with pytest.warns(UserWarning, match=message):
            english.annotate(document, **HTML)


@pytest.mark.parametrize("options", [HTML, XML])
def test_deep_markup(english, options):
    assert outline(english.annotate("<div>" * 5000 + "deep" + "</div>" * 5000, **options)) == "deep"


def test_a_learned_segmenter_keeps_code_whole_and_splits_other_tokens(segmenting):
    texts = [line[9:] for line in toy.inflected(20).splitlines() if line.startswith("# text = ")]
    bare = segmenting.annotate("\n\n".join(texts), split_multiword=True)
    page = "".join(f"<p>{text}</p>" for text in texts) + "<code>a-b c</code>"
    *sentences, code = segmenting.annotate(page, split_multiword=True, **HTML)
    assert [[word[:5] for word in words] for words in sentences] == [[word[:5] for word in words] for words in bare]
    assert [(word.text, page[word.start : word.end]) for word in code] == [("a-b c", "a-b c")]


@pytest.mark.parametrize("kind", document_scores.KINDS)
def test_dressed_sentences_get_the_results_of_bare_ones(english, data, kind):
    same, sliced = document_scores.score(english, document_scores.paragraphs(), kind)
    assert same >= (0.97 if kind == "PDF" else 0.98) and sliced == 1
