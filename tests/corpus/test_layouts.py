"""Less usual corpora are read rightly, or refused or warned about, and any flag that an error advises works."""

import re
import warnings

import pytest
import toy

from spacy_hmm_tagger import CorpusError, read_corpus

RIGHT = {
    "backslash.txt": "The/DT cat/NN sleeps/VBZ ./PU | Dogs/NNS bark/VBP ./PU",
    "bar_columns.txt": 'She/PRP said/VBD "/Punc yes/UH "/Punc ./Punc | Dogs/NNS bark/VBP ./Punc',
    "bar_compounds.txt": "the/DT school/NN bus/NN stops/VBZ ./. | a/DT dog/NN barks/VBZ ./. | "
    "the/DT bus/NN waits/VBZ ./.",
    "brackets_and_ids.txt": "我/r 去/v 城市/n 图书馆/n 。/w | 他/r 喜欢/v 东方/ns 大学/n 。/w",
    "chunk_brackets.pos": "The/DT cat/NN sleeps/VBZ on/IN a/DT mat/NN ./. | Dogs/NNS bark/VBP ./.",
    "comment_with_tab.tsv": "Cats/NNS sleep/VBP | Dogs/NNS bark/VBP",
    "historical.psd": "The/D miller/N slept/VBD ./. | and/CONJ said/VBD he/PRO dreamed/VBD ./.",
    "mecab.txt": "猫/名詞-一般 が/助詞-格助詞-一般 寝る/動詞-自立 | 犬/名詞-一般 が/助詞-格助詞-一般 走る/動詞-自立",
    "sentence_markup.pos": "The/DT cat/NN sleeps/VBZ ./. | Dogs/NNS bark/VBP ./.",
    "word_lemma.psd": "Hundur/N-N sefur/VBPI ./. | Rignir/VBPI oft/ADV ./.",
}


def shown(sentences):
    return " | ".join(" ".join(map("/".join, sentence)) for sentence in sentences)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", RIGHT)
def test_each_layout_is_read_with_no_flag(name):
    assert shown(read_corpus(toy.CASES / "layouts" / name)) == RIGHT[name]


def test_lemmas_are_kept():
    assert read_corpus(toy.CASES / "layouts/word_lemma.psd")[0][1].lemma == "sofa"
    assert read_corpus(toy.CASES / "layouts/mecab.txt")[0][2].lemma == "寝る"


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("(S (NP (CD 0)) (SYM *) (NN well-being) (-NONE- *T*-1))", "0/CD */SYM well-being/NN"),
        ("( (IP-MAT (NUM 0) (WNP-1 0) (NP *T*-1) (N men)) (METADATA (AUTHOR A B)) (ID X,1))", "0/NUM men/N"),
        ("( (IP-MAT (N a-b-a-b) (, ---) (N c-d)) (ID X,1))", "a-b/N -/, c/N"),
        ("[/w 一/m ]/w [大/a 学/n]nt 1/2/m\n", "[/w 一/m ]/w 大/a 学/n 1/2/m"),
        ("a/DT fit/NN|VB x|y/NN\n", "a/DT fit/NN|VB x|y/NN"),
        ("[NP a/DT dog/NN ] barks/VBZ\n[NP it/PRP ] runs/VBZ\n", "a/DT dog/NN barks/VBZ | it/PRP runs/VBZ"),
        ("<s>\na/DT\ndog/NN barks/VBZ\n</s>\n<s>\nit/PRP\n</s>\n", "a/DT dog/NN barks/VBZ | it/PRP"),
        ("<s> a/DT dog/NN </s>\n<s> it/PRP runs/VBZ </s>\n", "a/DT dog/NN | it/PRP runs/VBZ"),
        ('a|DT\n"|"|SYM\n"|"\nb|NN\nc|NN\nd|NN\n', 'a/DT |/SYM "/" b/NN c/NN d/NN'),
    ],
)
def test_what_only_looks_like_furniture_stays(tmp_path, text, right):
    assert shown(read_corpus(toy.write(tmp_path / "corpus", text))) == right


@pytest.mark.parametrize(
    "text",
    [
        '<s><w pos="DT">The</w> <w pos="NN">cat</w></s>\n<s><w pos="NNS">Dogs</w> <w pos="VB">bark</w></s>\n',
        '<s>\n<w pos="DT">The</w>\n<w pos="NN">cat</w>\n</s>\n',
        "^The/the<det>$ ^cat/cat<n><sg>$\n^Dogs/dog<n><pl>$ ^bark/bark<vblex>$\n",
        '"<The>"\n\t"the" DET\n"<cat>"\n\t"cat" N SG\n"<sleeps>"\n\t"sleep" V\n',
        "나는\t나/NP+는/JX\n학교에\t학교/NNG+에/JKB\n간다\t가/VV+ㄴ다/EF\n",
        "ab/NP+cd/JX ef/NNG+gh/JKB\nij/VV+kl/EF mn/NNG\n",
        "The<DT> cat<NN>\nDogs<NNS> bark<VBP>\n",
        "The:DT cat:NN sleeps:VBZ\nDogs:NNS bark:VBP loudly:RB\n",
        "(The, DT) (cat, NN)\n(Dogs, NNS) (bark, VBP)\n",
        "<Sentence id='1'>\n1\t((\tNP\n1.1\tThe\tDT\n1.2\tcat\tNN\n\t))\n</Sentence>\n",
        "\\tx The cat\n\\ps det n\n\n\\tx Dogs bark\n\\ps n v\n",
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_other_notations_are_never_misread_in_silence(tmp_path, text):
    with warnings.catch_warnings(), pytest.raises((CorpusError, UserWarning)):
        warnings.simplefilter("error")
        read_corpus(toy.write(tmp_path / "corpus", text))


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ((toy.CASES / "layouts/almost_upos.txt").read_text("utf-8"), "--columns id,word,lemma,tag,feats"),
        (toy.conllu(toy.sentences(5)).replace("VERB", "VRB", 1), "--column xpos"),
        (
            toy.conllu([[(word, "_", upos) for word, _, upos in s] for s in toy.sentences(5)]).replace("VERB", "V", 1),
            "",
        ),
        ("DT\tthe\nNN\tdog\n", "--columns tag,word"),
        ("le\tm\td\tx\nchats\tf\tn\tx\nrats\tm\tn\tx\n", "--columns word,_,tag,_"),
        ("a/DT b/NN\nc/DT d e/NN\n", "--skip-bad"),
        ("Take/VB vitamin B12/NN ./.\n", ""),
        ("le/m/d chats/f/n\nla/f/d rats/m/n\n", ""),
    ],
    ids=lambda text: text[:14],
)
def test_an_error_advises_only_a_flag_that_works(cli, tmp_path, text, flag):
    toy.write(tmp_path / "corpus", text)
    said = cli("train", "corpus", "-o", "model", status=1).stderr
    assert "".join(re.findall(r"--\S+.*", said)) == flag
    if flag:
        cli("train", "corpus", "-o", "model", *flag.split())


def test_skipping_says_how_much_is_lost(cli, tmp_path):
    toy.write(tmp_path / "corpus", "a/DT b/NN\n" + "c/DT d e/NN f/NN\n" * 3)
    said = cli("train", "corpus", "-o", "model", "--skip-bad").stderr
    assert said.index("skipped 3 sentences of 4 (75.0%)") < said.index("wrote")
