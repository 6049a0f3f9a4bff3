import json
import os
import struct
from pathlib import Path

import numpy as np
import pytest
import toy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_hmm_tagger import ModelFileError, Tagger, TaggerError
from spacy_hmm_tagger.storage import modelfile
from spacy_hmm_tagger.storage.atomic import atomic_write

STORED = Path(__file__).parents[1] / "stored" / "format-1"
LATER_FORMATS = sorted(STORED.parent.glob("format-[2-9]/*.hmm"))
TEXT = "These dogs barked du Ana. THIS CAFE JUMPED de la Bert, z. B. 5 €! zorbed resume"
EXPECTED = json.loads((STORED / "expected.json").read_text("utf-8"))


def test_a_model_survives_its_file_and_training_is_repeatable(method, tmp_path):
    tagger = Tagger.train(toy.sentences(15), method)
    tagger.save(tmp_path / "model")
    loaded, sentences = Tagger.load(tmp_path / "model"), toy.column(toy.pairs(20, seed=1))
    assert loaded.tag_sents(sentences) == tagger.tag_sents(sentences)
    assert loaded.to_bytes() == tagger.to_bytes() == Tagger.train(toy.sentences(15), method).to_bytes()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: data[:10], "truncated"),
        (lambda data: b"", "truncated"),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "damaged"),
        (lambda data: data + b"x", "damaged"),
        (lambda data: data[:8] + struct.pack("<I", 99) + data[12:], "version 99, newer"),
        (lambda data: b"\x80\x04a pickle", "not a spacy-hmm-tagger model"),
    ],
)
def test_a_bad_file_says_what_is_wrong(small, tmp_path, spoil, message):
    (tmp_path / "bad").write_bytes(spoil(small.to_bytes()))
    with pytest.raises(ModelFileError, match=message):
        Tagger.load(tmp_path / "bad")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=2000)
@given(
    st.sampled_from([STORED / f"{name}.hmm" for name in sorted(EXPECTED["scores"])] + 2 * LATER_FORMATS),
    st.randoms(use_true_random=True),
)
def test_a_forged_file_with_a_good_checksum_is_refused_or_harmless(path, chance):
    parts = modelfile.decode(path.read_bytes(), path.name)
    key = chance.choice(sorted(parts))
    if isinstance(parts[key], np.ndarray) and parts[key].size and chance.random() < 0.8:
        array = parts[key] = parts[key].copy()
        array.reshape(-1).view(np.uint8)[chance.randrange(array.nbytes)] = chance.choice([0, 127, 255, 64])
    else:
        parts[key] = chance.choice([None, -1, "x", [], [[9, 9]], {}, np.zeros(3, np.int32), np.zeros(0, np.float32)])
    try:
        tagger = Tagger.from_bytes(modelfile.encode(parts))
        assert len(tagger.tag(EXPECTED["words"])) == len(EXPECTED["words"])
        if not tagger.engine.needs_pos:
            # Raw text reaches the segmenter, the dictionary, the features and the lemmas.
            words = [word.text for sentence in tagger.annotate(TEXT) for word in sentence]
            assert "".join(words).replace(" ", "") == TEXT.replace(" ", "")
    except TaggerError as error:
        assert "damaged" in str(error) or "probability zero" in str(error) or "newer" in str(error)


def test_the_kernel_checks_indices_itself(small, compiled):
    from dataclasses import replace

    from spacy_hmm_tagger.models.hmm.model import HMM

    tables = small.engine.model.tables
    before = replace(tables.transitions.before, columns=tables.transitions.before.columns + 500)
    for forged in (
        replace(tables, transitions=replace(tables.transitions, before=before)),
        replace(tables, cased=replace(tables.cased, context_rows=tables.cased.context_rows + 10_000)),
    ):
        with pytest.raises(ValueError, match="out of range"):
            HMM(small.engine.model.states, forged, small.engine.model.counts())


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "model").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "model") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["model"]
    assert (tmp_path / "model").read_bytes() == b"old"
