import json
import random
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
import toy

from spacy_hmm_tagger import read_corpus

CASES = Path(__file__).parents[1] / "cases/documents"


def words_in(element):
    return [row.split("\t")[0] for row in "".join(element.itertext()).splitlines() if row]


def vertical(cli, *arguments):
    return ElementTree.fromstring(cli("tag", *arguments, "--format", "vrt").stdout_bytes)


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("page.html", {"markup": "html"}),
        ("letter.xml", {"markup": "xml"}),
        ("notes.md", {"markup": "markdown"}),
        ("from-a-pdf.txt", {"lines": "wrapped"}),
        ("mail.txt", {"lines": "wrapped"}),
        ("verse.txt", {"lines": "wrapped"}),
        ("commentary.txt", {"lines": "sentences"}),
    ],
)
def test_the_command_agrees_with_python(cli, english, name, options, encoding, ending):
    document = (CASES / name).read_text("utf-8").replace("\n", ending)
    Path(name).write_bytes(document.encode(encoding))
    flags = ["--lines", options["lines"]] if "lines" in options else []
    cli("tag", name, *flags, "--offsets", "--lemmas", "--raw-cells", "-o", "out.csv")
    found, expected = pd.read_csv("out.csv"), pd.DataFrame(english.table([document], **options))
    columns = ["word", "tag", "lemma", "start", "end"]
    assert found[columns].values.tolist() == expected[columns].values.tolist()
    assert found.groupby(["row", "sentence"]).ngroup().tolist() == expected["sentence"].tolist()


def test_a_page_names_its_own_code_page(cli):
    Path("page.html").write_bytes('<meta charset="iso-8859-2"><p>Łódź'.encode("iso-8859-2"))
    assert cli("tag", "page.html").stdout.startswith("Łódź/")


def test_offsets_of_plain_text_count_what_was_typed(cli):
    text = "Cafe\u0301s  open.\r\n\r\nWe left."
    Path("in.txt").write_bytes(text.encode())
    records = map(json.loads, cli("tag", "in.txt", "--offsets", "--format", "jsonl").stdout.splitlines())
    slices = [[text[start:end] for start, end in zip(r["start"], r["end"], strict=True)] for r in records]
    assert slices == [["Cafe\u0301s", "open", "."], [], ["We", "left", "."]]


def test_markup_in_cells(cli):
    toy.write(Path("in.csv"), "my id,text\n7,<p>Tea &amp; <b>cake</b></p>\n8,\n")
    cli("tag", "in.csv", "--markup", "html", "--offsets", "-o", "out.parquet")
    assert pd.read_parquet("out.parquet")[["word", "start", "end"]].values.tolist()[1] == ["&", 7, 12]
    assert words_in(vertical(cli, "in.csv", "--markup", "html").find("doc/row[@my_id='7']/p/s/b")) == ["cake"]


def test_a_token_a_line(cli):
    first = "We/PRP can/MD book/VB a/DT table/NN ./.\n"
    assert cli("tag", CASES / "token-a-line.txt").stdout == first + "They/PRP park/VBP here/RB ./.\n"
    assert cli("tag", CASES / "vertical.vrt").stdout == first
    assert cli("tag", stdin=(CASES / "vertical.vrt").read_bytes()).stdout == first
    assert cli("tag", toy.write(Path("stops.txt"), "We\nleft\n.\nSo\ndid\nhe\n.\n")).stdout.count("\n") == 2
    assert cli("tag", toy.write(Path("list.txt"), "apples\npears\nplums\n")).stdout.count("\n") == 3
    assert cli("tag", "list.txt", "--input", "vertical").stdout.count("\n") == 1


def test_vertical_output_keeps_elements_and_can_be_read_and_replaced(cli):
    files = [CASES / name for name in ("letter.xml", "page.html", "notes.md", "vertical.vrt", "mail.txt")]
    for _ in range(2):
        cli("tag", *files, "--lemmas", "-o", "out.vrt")
    root = ElementTree.parse("out.vrt").getroot()
    assert [doc.get("id") for doc in root] == list(map(str, files))
    letter = root.find(".//{*}div[@type='letter'][@n='1']")
    assert len(letter.findall(".//{*}s")) == 2 and words_in(letter.find(".//{*}placeName")) == ["harbour"]
    sentences = [words_in(sentence) for sentence in root.findall(".//{*}s")]
    assert toy.column(read_corpus("out.vrt")) == sentences
    cli("train", "out.vrt", "-o", "mine.hmm")
    again = vertical(cli, "out.vrt")
    assert [words_in(sentence) for sentence in again.findall(".//{*}s")] == sentences
    assert words_in(again.find(".//{*}placeName")) == ["harbour"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["html", "md", "vrt"])
def test_vertical_output_is_well_formed_whatever_the_input(cli, suffix):
    parts = "<p> </p> <b> </b> <i> </i> <div> </div> <s> </s> <br> <hr/> <li> <code> We left. It & < * > -".split()
    chance = random.Random(0)
    for number in range(40):
        pieces = [*chance.choices([*parts, "<a @b='\"' @b>", "\x01", "\n"], k=30), "end"]
        toy.write(Path(f"{number}.{suffix}"), ("\n" if suffix == "vrt" else " ").join(pieces))
    assert len(vertical(cli, *Path().glob(f"*.{suffix}"))) == 40


def test_conllu_marks_files_and_paragraphs(cli, conllu_faults):
    toy.write(Path("a.txt"), "One.\nTwo.\n\nThree.\n")
    toy.write(Path("b.md"), "# Four\n\nWe left. They came.\n")
    for _ in range(2):
        cli("tag", "a.txt", "b.md", "-o", "out.conllu")
    text = Path("out.conllu").read_text("utf-8")
    marks = [line[2:] for line in text.splitlines() if line.startswith(("# new", "# text"))]
    assert " | ".join(marks).replace("text = ", "") == (
        "newdoc id = a.txt | newpar | One. | Two. | newpar | Three. | "
        "newdoc id = b.md | newpar | Four | newpar | We left. | They came."
    )
    assert not conllu_faults(text)


def test_keep_tags(cli):
    assert "\tleaves\t_\tNOUN\tNNS\t" in cli("tag", CASES / "pretagged.conllu").stdout
    assert "\tleaves\tleave\tVERB\tVBZ\t" in cli("tag", CASES / "pretagged.conllu", "--keep-tags").stdout
    toy.write(Path("in.vrt"), "<s>\nleaves\tVBZ\n</s>\n<s>\nsaw\tNN\tSAW\nblades\n</s>\n<s>\nis\tVHZ\n</s>\n")
    done = cli("tag", "in.vrt", "--keep-tags")
    assert done.stdout == "leaves/VBZ/leave\nsaw/NN/SAW blades/NNS/blade\nis/VHZ/be\n" and "VHZ" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o out.xml", ".conllu, .vrt or .html"),
        ("--confidence -o out.conllu", "--confidence needs"),
        ("--nbest 2 -o out.csv", "--nbest needs"),
        ("--offsets -o out.vrt", "--offsets needs"),
        ("--offsets --input tokens", "has tokens already"),
        ("--keep-tags", "no tags to keep"),
        ("--markup xml", "not well-formed at line 1"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, arguments, message):
    assert message in cli("tag", "--text", "Tea & cake", *arguments.split(), status=1).stderr
    assert not list(Path().glob("out.*"))


def test_json_that_is_read_twice_warns_once(cli):
    Path("answer.json").write_text(json.dumps({"text": "OK", "results": [{"text": "Dogs bark"}]}))
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert cli("tag", "answer.json", "--format", "csv").stderr.count("only each record's own") == 1


def test_the_suffix_json_gives_json_lines(cli):
    Path("two.csv").write_text("id,text\n1,Dogs\n2,Cats\n")
    cli("tag", "two.csv", "-o", "out.json")
    assert [json.loads(line)["words"] for line in Path("out.json").read_text().splitlines()] == [["Dogs"], ["Cats"]]
