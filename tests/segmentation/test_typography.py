"""What typography settles holds for a model whose corpus never showed it."""

from pathlib import Path

import pytest

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.languages import conventions
from spacy_hmm_tagger.languages.catalogue import two_letter_code

STORED = Path(__file__).parents[1] / "stored" / "format-3" / "segmenter.hmm"


@pytest.fixture(params=["new", "stored"])
def speaking(request, segmenting):
    """Gives the toy model, as if it were of a language."""
    contents = (segmenting if request.param == "new" else Tagger.load(STORED)).engine.contents
    return lambda lang: Tagger.from_bytes(contents._replace(card={**contents.card, "lang": lang}).to_bytes())


@pytest.mark.parametrize(
    ("lang", "marked"),
    [
        ("de", "„Das ist gut.“ ‖Niemand sprach."),
        ("da", "»Det er godt.« ‖Ingen talte."),
        ("sv", "”Det är bra.” ‖Ingen talade."),
        ("fr", "« Il pleut. » ‖« Tant pis. » ‖Elle sort."),
        ("nl", '"Het regent." ‖"Jammer." ‖Ze gaat.'),
        ("nl", "Het regent. ‖,,Jammer'', zei ze. ‖,,Ik ga.'' ‖Ze gaat."),
        ("es", "Dijo: «¿Vienes?» ‖¡Claro que sí!"),
        ("pl", "— Gdzie jesteś? — zapytał. ‖Nikt nie wiedział."),
        ("it", "Parla il dott. Rossi (vedi pag. 4). ‖Poi basta."),
        ("fi", "Hän tuli 3. Kerralla mukaan."),
        ("ru", "Это написал А. С. Пушкин давно."),
        ("el", "Πού είσαι; ‖Περιμένω εδώ."),
        ("hi", "वह घर गया। ‖फिर सो गया।"),
        ("ar", "أين أنت؟ ‖أنا هنا."),
        ("pt", "onde estás? ‖estou aqui. ‖até logo"),
        (None, "Ana saw Mr. Bert at 7.5 knots. ‖Chloé slept."),
    ],
)
def test_sentences(speaking, lang, marked):
    text = marked.replace("‖", "")
    sentences = [text[words[0].start : words[-1].end] for words in speaking(lang).annotate(text)]
    assert sentences == [sentence.strip() for sentence in marked.split("‖")]


@pytest.mark.parametrize(
    ("lang", "text", "tokens"),
    [
        ("fr", 'beau,mais "froid".', 'beau , mais " froid " .'),
        ("de", "1.299,00 bzw. 7,5", "1.299,00 bzw. 7,5"),
        ("tr", "geldi.Sonra (gitti)", "geldi . Sonra ( gitti )"),
        ("fr", "Donne-le-moi :) viendra-t-il", "Donne -le -moi :) viendra -t-il"),
        ("fr", "T'es où ? J’en veux. Va-t'en", "T' es où ? J’ en veux . Va -t' en"),
        ("fr", "Asseyez-vous au rendez-vous", "Asseyez -vous au rendez-vous"),
        ("fr", "vous rendez-vous compte du qu'en-dira-t-on", "vous rendez -vous compte du qu'en-dira-t-on"),
        ("it", "Dov'è? T'amo", "Dov' è ? T' amo"),
        ("ca", "M'agrada l'hora", "M' agrada l' hora"),
        ("nl", "zei: ,,nee", "zei : ,, nee"),
    ],
)
def test_tokens(speaking, lang, text, tokens):
    assert [word.text for words in speaking(lang).annotate(text) for word in words] == tokens.split()


@pytest.mark.parametrize("path", sorted(Path(conventions.__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_each_file_of_conventions_is_well_formed(path):
    assert path.stem == "any" or two_letter_code(path.stem) == path.stem
    found = conventions.conventions_of(path.stem)
    assert found.traits <= {
        "ordinal_stop",
        "dotless_i",
        "bare_capitals",
        "marked_stress",
        "colon_goes_on",
        "right_to_left",
        "spacy_tokens",
        "non_commercial_dictionary",
    }
    assert found.trailing <= found.abbreviations
    assert all(word == word.lower() and not word.endswith(".") for word in found.leading | found.abbreviations)
    assert all("a".encode(code_page) == b"a" for code_page in found.code_pages)
