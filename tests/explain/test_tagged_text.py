"""A tagged text on a page, in a real browser, and in a terminal."""

import json
import re
from html import unescape
from pathlib import Path

import pytest
import toy

from spacy_hmm_tagger import Tagger, TaggerError

MARKUP = '<img/src=x/onerror=document.title="run"></span><script>document.title="run"</script>'
# It reports what the browser has laid out, with the focus on the second word.
PROBE = """<script>
const words = [...document.querySelectorAll(".word")], box = element => element.getBoundingClientRect();
const shown = () => [...document.querySelectorAll(".details")].filter(one => box(one).height).map(one => one.innerText);
const before = shown();
words[1].focus();
document.body.dataset.found = JSON.stringify({
    before, after: shown(), title: document.title, images: document.images.length,
    texts: words.map(word => word.firstChild.textContent), lefts: words.map(word => box(word).left),
    tagsAreBeneath: words.every(word => box(word.children[1]).top >= box(word.children[0]).bottom - 1),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    fetched: performance.getEntriesByType("resource").length,
});
</script>"""


@pytest.fixture
def laid_out(browser, tmp_path):
    def probe(html):
        # The page's own policy would stop the probe, and would hide a script that got in with the text.
        html = re.sub(r'<meta http-equiv="Content-Security-Policy".*?>', "", html).replace("</body>", PROBE + "</body>")
        dom = browser(toy.write(tmp_path / "probed.html", html))
        return json.loads(unescape(re.search(r'data-found="(.*?)"', dom)[1]))

    return probe


def test_the_keyboard_reaches_a_words_details_and_text_stays_text(english, laid_out):
    text = f"The geese saw {MARKUP} and {'w' * 300}."
    page = laid_out(english.show(text).to_html())
    assert page["texts"] == [word.text for sentence in english.annotate(text) for word in sentence]
    assert (page["title"], page["images"], page["fetched"], page["overflow"]) == ("Tagged text", 0, 0, 0)
    assert page["tagsAreBeneath"] and page["before"] == []
    (details,) = page["after"]
    assert all(part in details for part in ("noun, plural", "goose", "Number=Plur", "runner-up"))


def test_hebrew_runs_from_the_right(laid_out):
    tagger = Tagger.train([[("הוא", "PRON"), ("גר", "VERB"), ("כאן", "ADV")]], lang="he")
    lefts = laid_out(tagger.show("הוא גר כאן").to_html())["lefts"]
    assert len(lefts) == 3 and lefts == sorted(lefts, reverse=True)


def test_a_doubtful_word_is_marked_by_more_than_colour():
    tagger = Tagger.train([[("a", "DET"), ("run", tag)] for tag in ("NOUN", "VERB")] * 5)
    shown = tagger.show("a run")
    assert re.findall(r"<small[^>]*>(\w+\??)<", shown.to_html())[1].endswith("?")
    assert re.fullmatch(r"a   run\nDET (NOUN|VERB)\?", repr(shown))


def test_a_terminal_gets_tags_beneath_their_words_within_its_width(english, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    lines = str(english.show("The children are playing in the garden.\x1b[2J")).splitlines()
    assert lines[:2] == ["The children are", "DT  NNS      VBP"]
    assert max(map(len, lines)) <= 20 and "\x1b" not in "".join(lines)


def test_the_command_writes_the_same_page(cli, english):
    cli("tag", "--text", "Dogs bark. Cats sleep.", "-o", "page.html")
    assert Path("page.html").read_text("utf-8") == english.show("Dogs bark. Cats sleep.").to_html()


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_table_gives_a_heading_for_each_row(cli, jobs):
    toy.write(Path("in.csv"), "id,text\n" + "".join(f"{number},Dogs bark.\n" for number in range(3)))
    cli("tag", "in.csv", "-o", "page.html", "--jobs", jobs)
    page = Path("page.html").read_text("utf-8")
    assert re.findall("<h2>(.*?)</h2>", page) == ["row 1", "row 2", "row 3"] and page.count("</html>") == 1


def test_an_empty_text_and_one_past_the_limit(english):
    assert str(english.show("")) == ""
    with pytest.raises(TaggerError, match="2,000,000"):
        english.show("a " * 1_000_001)
