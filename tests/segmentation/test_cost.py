"""No run of marks makes the search for sentence ends take quadratic time."""

import pytest
from no_kernel import no_kernel

from spacy_hmm_tagger.languages.conventions import conventions_of
from spacy_hmm_tagger.segmentation.typography import GapKind, SentenceReader, Typography, WordKind


class CountedWords(list):
    reads = 0

    def __getitem__(self, place):
        self.reads += 1
        return super().__getitem__(place)


@pytest.mark.parametrize("left_to_model", [(), [GapKind(":", True)]])
@pytest.mark.parametrize("mark", ["-", "—", "*", "«", "("])
def test_a_run_of_marks_at_each_of_which_a_model_proposes_an_end(mark, left_to_model):
    def reads(count):
        words = CountedWords([mark] * count + ["Yes"])
        everywhere = [True] * len(words)
        with no_kernel():
            typography = Typography(conventions_of("en"), left_to_model)
        reader = SentenceReader(typography, words, everywhere, everywhere, lambda _: WordKind.ORDINARY)
        assert reader.sentence_stops([(0, len(words))]) == [len(words)]
        return words.reads

    assert reads(800) < 2.5 * reads(400)
