import pytest

from spacy_hmm_tagger.storage.lines import read_lines


def test_long_prose_is_cut_only_at_spaces(tmp_path):
    words = ["word"] * 50_000 + ["x" * 250_000, "end"]
    (tmp_path / "long").write_text(" ".join(words))
    pieces = [line.text for line in read_lines(tmp_path / "long", is_prose=True)]
    assert len(pieces) > 2
    assert [word for piece in pieces for word in piece.split()] == words


@pytest.mark.parametrize("unit", ["北京天气很好", "!?"])
def test_a_line_with_no_spaces_comes_in_pieces_of_bounded_size(tmp_path, unit):
    text = unit * (3_800_000 // len(unit))
    (tmp_path / "long").write_text(text, "utf-8")
    pieces = [line.text for line in read_lines(tmp_path / "long", is_prose=True)]
    assert "".join(pieces) == text and max(map(len, pieces)) < 1_200_000
