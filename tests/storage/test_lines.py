from spacy_hmm_tagger.storage.lines import read_lines


def test_long_prose_is_cut_only_at_spaces(tmp_path):
    words = ["word"] * 50_000 + ["x" * 250_000, "end"]
    (tmp_path / "long").write_text(" ".join(words))
    pieces = [line.text for line in read_lines(tmp_path / "long", is_prose=True)]
    assert len(pieces) > 2
    assert [word for piece in pieces for word in piece.split()] == words
