"""Threads and forks. Each test stops a thread at the very point that matters, so none depends on luck."""

import gc
import os
import re
import sys
from pathlib import Path

import pytest

import nltk_adapters

ROOT = Path(__file__).parents[1]


def test_the_collector_is_on_at_every_step(english):
    seen = set()
    sys.setprofile(lambda *_: seen.add(gc.isenabled()))
    try:
        english.tag_sents([["Birds", "sing"]] * 3)
        english.annotate("Birds sing.")
        nltk_adapters.pos_tag_sents([["Birds", "sing"]])
        nltk_adapters.tag_text("Birds sing.")
    finally:
        sys.setprofile(None)
    assert seen == {True}


FORK_AT_EVERY_FUNCTION = """
import os, signal, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
from spacy_hmm_tagger import Tagger

warnings.simplefilter("ignore")
tagger, visited, statuses = Tagger.load(), set(), []
TEXT = "The zorbs (café) were blorping at 5 p.m. today."

def fork():
    if (child := os.fork()) == 0:
        signal.alarm(60)  # only a child that hangs gets this far
        os._exit(tagger.annotate(TEXT)[0][1].lemma != "zorb")
    return os.waitpid(child, 0)[1]

def on_call(frame, event, _):
    code = frame.f_code
    is_ours = "spacy_hmm_tagger" in code.co_filename and not code.co_name.startswith("<")
    if event == "call" and is_ours and code not in visited and not any(statuses):
        visited.add(code)
        if len(visited) % 3 == 0:
            statuses.append(other.submit(fork).result())

with ThreadPoolExecutor(1) as other:
    other.submit(int).result()
    sys.setprofile(on_call)
    tagger.annotate(TEXT)
    sys.setprofile(None)
print(len(statuses) > 15, set(statuses))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_child_forked_during_another_threads_first_annotate_can_annotate(compiled, python):
    assert python("-c", FORK_AT_EVERY_FUNCTION) == "True {0}\n"


def test_the_first_annotate_imports_nothing_so_holds_no_import_lock(compiled, python):
    code = """
import sys
from spacy_hmm_tagger import Tagger
tagger = Tagger.load()
before = set(sys.modules)
tagger.annotate("The zorbs (café) were blorping.\\n\\nThey cost 1,000.")
print(sorted(set(sys.modules) - before))"""
    assert python("-c", code) == "[]\n"


def test_the_library_has_no_lock_and_no_switch_for_the_collector():
    banned = re.compile(r"Lock\(|functools import .*cached_property|gc\.disable|PyGC_Disable")
    sources = [path for pattern in ("*.py", "*.pyx") for path in (ROOT / "spacy_hmm_tagger").rglob(pattern)]
    assert sources and not [path for path in sources if banned.search(path.read_text("utf-8"))]
