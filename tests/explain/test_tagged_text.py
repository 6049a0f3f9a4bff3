"""A tagged text on a page, in a real browser, and in a terminal."""

import re
from pathlib import Path

import pytest
import toy

from spacy_hmm_tagger import Tagger, TaggerError

MARKUP = '<img/src=x/onerror=document.title="run"></span><script>document.title="run"</script>'
LAYOUT = """() => {
    const words = [...document.querySelectorAll(".word")], box = element => element.getBoundingClientRect();
    return {
        title: document.title, images: document.images.length,
        texts: words.map(word => word.firstChild.textContent), lefts: words.map(word => box(word).left),
        tagsAreBeneath: words.every(word => box(word.children[1]).top >= box(word.children[0]).bottom - 1),
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        fetched: performance.getEntriesByType("resource").length,
    };
}"""


@pytest.fixture
def opened(browser, tmp_path):
    def open_page(shown):
        # The page's own policy would hide a script that got in with the text.
        path = toy.write(tmp_path / "page.html", shown.to_html())
        return browser(path, bypass_csp=True, viewport={"width": 360, "height": 640})

    return open_page


def shown_details(page):
    return page.locator(".details:visible").all_inner_texts()


def test_text_stays_text_and_fits_a_narrow_screen(english, opened):
    text = f"The geese saw {MARKUP} and {'w' * 300}."
    layout = opened(english.show(text)).evaluate(LAYOUT)
    assert layout["texts"] == [word.text for sentence in english.annotate(text) for word in sentence]
    assert (layout["title"], layout["images"], layout["fetched"], layout["overflow"]) == ("Tagged text", 0, 0, 0)
    assert layout["tagsAreBeneath"]


def test_the_keyboard_and_the_pointer_reach_a_words_details(english, opened):
    page = opened(english.show("The geese saw us."))
    assert shown_details(page) == []
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    (details,) = shown_details(page)
    assert all(part in details for part in ("noun, plural", "goose", "Number=Plur", "runner-up"))
    page.evaluate("document.activeElement.blur()")
    page.locator(".word").nth(2).hover()
    (details,) = shown_details(page)
    assert re.search(r"lemma\s+see", details)


def test_hebrew_runs_from_the_right(opened):
    tagger = Tagger.train([[("הוא", "PRON"), ("גר", "VERB"), ("כאן", "ADV")]], lang="he")
    lefts = opened(tagger.show("הוא גר כאן")).evaluate(LAYOUT)["lefts"]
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
