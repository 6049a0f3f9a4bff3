import base64
import errno
import os
import re
import ssl
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import nltk
import pytest
import spacy
import trustme

from corpora_scripts import fetch_data
from nltk_adapters import lemmatize, pos_tag, tag_text
from spacy_hmm_tagger import Tagger, TaggerError, download
from spacy_hmm_tagger.downloading import web
from spacy_hmm_tagger.downloading.install import licence_notice
from spacy_hmm_tagger.languages import catalogue
from spacy_hmm_tagger.languages.catalogue import find_treebank, treebanks


def test_from_nothing_to_french_lemmas_in_two_commands(mirror, data, cli, compiled):
    mirror.files = {path.name: path.read_bytes() for path in (data / "ud").glob("fr_sequoia*")}
    said = cli("download", "fra", "--treebank", "sequoia", "--plain").stdout
    assert "LGPL-LR" in said
    assert "non-commercial" not in said
    assert mirror.requests[0] == "/ud/UD_French-Sequoia/r2.16/fr_sequoia-ud-train.conllu"
    text = "L'enfant parle du jardin aux voisins."
    assert cli("tag", "--lang", "fr", "--lemmas", "--text", text).stdout.split() == [
        *("L'/DET/le", "enfant/NOUN/enfant", "parle/VERB/parler", "du/ADP/de"),
        *("jardin/NOUN/jardin", "aux/ADP/à", "voisins/NOUN/voisin", "./PUNCT/."),
    ]
    assert re.search(r"(?s)contributors.*LGPL-LR.*UPOS 9\d\.\d\d%, lemmas 9", cli("info", "--lang", "fr").stdout)
    assert re.findall(r"(\w+) +\S+ +installed", cli("download", "--list").stdout) == ["Sequoia"]


def test_by_default_it_uses_the_dev_file_a_dictionary_and_context(toy_mirror):
    tagger, plain = download("cy"), download("cy", plain=True)
    assert tagger.engine.card["tokens"] == 2 * plain.engine.card["tokens"]
    assert re.search(
        "(?s)train and dev files.*simplemma.*licences of its own.*test file", tagger.engine.card["description"]
    )
    assert tagger.engine.model.tables.context and tagger.engine.contents.dictionary
    assert not plain.engine.model.tables.context and not plain.engine.contents.dictionary


@pytest.mark.filterwarnings("ignore:simplemma has no")
def test_a_mirror_without_the_dev_file_still_serves(toy_mirror):
    del toy_mirror.files["vi_vtb-ud-dev.conllu"]
    with pytest.warns(UserWarning, match="trained without it"):
        assert "the train file" in download("vi").engine.card["description"]


@pytest.mark.parametrize(
    ("lang", "text", "word"), [("zh", "他喜欢北京。", "北京/PROPN"), ("he", "הוא גר בבית גדול.", "בבית/NOUN")]
)
def test_chinese_and_hebrew_in_two_commands(mirror, data, cli, compiled, monkeypatch, lang, text, word):
    """The dev file stands in for the large train file."""
    bank = find_treebank(lang)
    files = {"train": "dev", "test": "test"}
    mirror.files = {bank.file_name(split): (data / "ud" / bank.file_name(files[split])).read_bytes() for split in files}
    smaller = bank._replace(train_blob_sha1=bank.dev_blob_sha1, dev_blob_sha1="-")
    banks = (smaller, *treebanks())
    monkeypatch.setattr(catalogue, "treebanks", lambda: banks)
    cli("download", lang)
    assert word in cli("tag", "--lang", lang, "--column", "upos", "--text", text).stdout.split()


def test_the_catalogue_is_whole_and_keeps_its_defaults():
    assert (len({bank.lang for bank in treebanks()}), len(treebanks())) == (76, 89)
    assert all(re.fullmatch("[0-9a-f]{40}", sha1) for bank in treebanks() for sha1 in bank.files.values())
    defaults = [find_treebank(code).name for code in "fr he tr uk la pl it el zh ko pt fa".split()]
    assert defaults == "GSD HTB IMST IU ITTB PDB ISDT GDT GSDSimp GSD Bosque Seraji".split()


def test_a_downloaded_language_works_everywhere(toy_mirror):
    words = ["These", "dogs", "barked"]
    assert download("de", plain=True).tag(words) == Tagger.load(lang="deu").tag(words) == ["DET", "NOUN", "VERB"]
    assert pos_tag(words, lang="deu") == tag_text(" ".join(words), lang="de")[0]
    assert (pos_tag(["."], "universal", "deu"), lemmatize(words, "deu")) == ([(".", ".")], ["this", "dog", "bark"])
    nlp = spacy.blank("de")
    nlp.add_pipe("hmm_tagger")
    assert nlp("These dogs")[1].tag_ == "NOUN"


def test_russian_keeps_nltks_tags_unless_upos_is_asked_for(toy_mirror, monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with pytest.raises(TaggerError, match="hmm-tagger download ru"):
        pos_tag(["dog"], "upos", "rus")
    download("ru", plain=True)
    assert pos_tag(["This", "dog"], "upos", "rus")[1] == ("dog", "NOUN")
    with pytest.raises(LookupError, match="averaged_perceptron_tagger_rus"):
        pos_tag(["dog"], lang="rus")


def test_without_the_download_each_call_names_the_command(cli):
    with pytest.raises(NotImplementedError, match="hmm-tagger download de"):
        pos_tag(["Hund"], lang="deu")
    with pytest.raises(TaggerError, match="hmm-tagger download de"):
        Tagger.load(lang="de")
    result = cli("tag", "--lang", "de", "--text", "Dogs")
    assert (result.stdout, "hmm-tagger download de" in result.stderr) == ("Dogs/NNS\n", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("germn", r"nearest are de \(German\)"),
        ("en", "bundled"),
        ("fr --treebank x", "it has GSD, Sequoia"),
        ("", "--list"),
    ],
)
def test_a_wrong_request_is_answered_without_the_network(cli, mirror, arguments, message):
    assert re.search(message, cli("download", *arguments.split(), status=1).stderr)
    assert not mirror.requests


def test_a_non_commercial_licence_is_named_plainly(toy_mirror, cli):
    said = cli("download", "tr", "--plain").stdout
    assert "CC BY-NC-SA 4.0. That licence is non-commercial" in said and "download tr --treebank BOUN" in said


@pytest.mark.parametrize(
    ("fault", "attempts", "message"),
    [
        ("wrong", 1, "not the treebank that was expected"),
        (404, 1, "404"),
        (403, 1, "blocked or refused.*de_gsd-ud-train.conllu .*de_gsd-ud-test.conllu"),
        ((429, "Retry-After", "600"), 1, "asks to wait 600 seconds"),
        (429, 3, "429.*3 attempts"),
        (503, 3, "503"),
        ("cut", 3, "was cut"),
        ("stall", 3, "stalled"),
        ("endless", 1, "larger than any treebank"),
    ],
)
def test_a_failure_is_named_and_leaves_the_earlier_model(toy_mirror, home, monkeypatch, fault, attempts, message):
    home.mkdir()
    (home / "de.hmm").write_text("earlier")
    monkeypatch.setattr(web, "MAX_BYTES", 1 << 20)
    if fault == "stall":
        monkeypatch.setattr(web, "STALL_SECONDS", 0.3)
    toy_mirror.faults = [fault] * 5
    with pytest.raises(TaggerError, match=f"cannot download {toy_mirror.address}.*{message}"):
        download("de", plain=True)
    assert fault == "stall" or len(toy_mirror.requests) == attempts
    assert [(path.name, path.read_text()) for path in home.iterdir()] == [("de.hmm", "earlier")]


def test_a_passing_failure_is_tried_again(toy_mirror):
    toy_mirror.faults = [500, "cut", None, 429]
    assert download("de", plain=True).lang == "de"
    assert len(toy_mirror.requests) == 5


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [(OSError(errno.ENOSPC, "No space left on device"), 1, "No space left"), (KeyboardInterrupt(), 130, "interrupted")],
)
def test_a_full_disk_or_ctrl_c_installs_nothing(toy_mirror, cli, home, monkeypatch, error, status, message):
    def fail(_):
        raise error

    monkeypatch.setattr(os, "fsync", fail)
    assert message in cli("download", "de", "--plain", status=status).stderr
    assert not list(home.iterdir())


def test_two_downloads_at_once(toy_mirror, home):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda lang: download(lang, plain=True), ["de", "de"])
    assert [path.read_bytes() for path in home.iterdir()] == [first.to_bytes()] == [second.to_bytes()]


def test_the_proxy_variables_are_honoured(toy_mirror, monkeypatch):
    monkeypatch.setenv("http_proxy", toy_mirror.address)
    download("de", plain=True)
    # Only a proxy is asked for a whole address.
    assert toy_mirror.requests[0].startswith(f"{toy_mirror.address}/ud/UD_German-GSD/")


def test_it_waits_as_long_as_the_server_asks(toy_mirror, monkeypatch):
    pauses = []
    monkeypatch.setattr(web, "time", SimpleNamespace(sleep=pauses.append, monotonic=lambda: 0))
    toy_mirror.faults = [(429, "Retry-After", "60")] * 3
    with pytest.raises(TaggerError, match="asks to wait 60 seconds"):
        download("de", plain=True)
    assert pauses == [60, 60]


@pytest.mark.parametrize(
    ("typed", "password"), [("s3cret", "s3cret"), ("s3cret%2F%40", "s3cret/@"), ("s3cret/#@", "s3cret/#@")]
)
def test_a_password_is_sent_and_never_shown(toy_mirror, cli, monkeypatch, typed, password):
    monkeypatch.setenv("HMM_TAGGER_MIRROR", toy_mirror.address.replace("//", f"//ana:{typed}@"))
    toy_mirror.faults = [401]
    result = cli("download", "de", status=1)
    assert "401" in result.stderr and "s3cret" not in result.stderr + result.stdout
    assert toy_mirror.logins == ["Basic " + base64.b64encode(f"ana:{password}".encode()).decode()]


def test_an_untrusted_certificate_names_the_remedy_and_that_works(toy_mirror, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    accept = toy_mirror.get_request

    def accept_securely():
        connection, client = accept()
        return context.wrap_socket(connection, server_side=True), client

    toy_mirror.get_request = accept_securely
    monkeypatch.setenv("HMM_TAGGER_MIRROR", toy_mirror.address.replace("http", "https"))
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(TaggerError, match=r"certificate is not trusted.*SSL_CERT_FILE"):
        download("de", plain=True)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "authority.pem"))
    assert download("de", plain=True).lang == "de"


@pytest.mark.parametrize("inner", ["", "UD_German-GSD", "ud-treebanks-v2.16/UD_German-GSD", "UD_German-GSD/r2.16"])
def test_a_folder_serves_as_the_source_even_with_crlf(toy_mirror, monkeypatch, tmp_path, inner):
    monkeypatch.setenv("HMM_TAGGER_MIRROR", str(tmp_path / "source"))
    (folder := tmp_path / "source" / inner).mkdir(parents=True)
    with pytest.raises(TaggerError, match=r"does not hold de_gsd-ud-train\.conllu"):
        download("de", plain=True)
    for name, body in toy_mirror.files.items():
        if name.startswith("de_"):
            (folder / name).write_bytes(body.replace(b"\n", b"\r\n"))
    assert download("de", plain=True).lang == "de" and not toy_mirror.requests


def test_one_command_fills_the_data_folder(mirror, data, monkeypatch, tmp_path):
    mirror.files = {path.name: path.read_bytes() for path in (data / "ud").glob("*.conllu")}
    monkeypatch.setenv("HMM_TAGGER_DATA", str(tmp_path / "data"))
    mirror.faults = ["wrong"]
    assert [fetch_data.main(), fetch_data.main()] == [1, 0]
    assert {path.name: path.read_bytes() for path in (tmp_path / "data/ud").iterdir()} == mirror.files
    assert len(mirror.requests) == len(mirror.files) + 1


def test_many_redirects_are_followed(toy_mirror):
    toy_mirror.faults = [(302, "Location", f"/hop{number}/de_gsd-ud-train.conllu") for number in range(6)]
    assert download("de", plain=True).lang == "de"
    assert toy_mirror.requests[6] == "/hop5/de_gsd-ud-train.conllu"


@pytest.mark.parametrize(("exempt", "is_proxied"), [("", True), ("127.0.0.0/8", False)])
def test_all_proxy_and_ranges_in_no_proxy(toy_mirror, monkeypatch, exempt, is_proxied):
    monkeypatch.setenv("ALL_PROXY", toy_mirror.address)
    monkeypatch.setenv("NO_PROXY", exempt)
    download("de", plain=True)
    assert toy_mirror.requests[0].startswith("http://") == is_proxied


def test_a_cut_during_the_handshake_is_tried_again(toy_mirror, monkeypatch):
    cuts = []
    toy_mirror.verify_request = lambda connection, _: cuts.append(connection.recv(1 << 16))
    monkeypatch.setenv("HMM_TAGGER_MIRROR", toy_mirror.address.replace("http", "https"))
    with pytest.raises(TaggerError, match="was cut, in each of 3 attempts"):
        download("de", plain=True)
    assert len(cuts) == 3


@pytest.mark.parametrize("lang", ["la", "grc"])
def test_the_notice_and_the_card_are_true_of_the_dictionary(lang):
    treebank = find_treebank(lang, {"la": "LLCT", "grc": "PTNK"}[lang])
    assert re.search("(?s)simplemma.*non-commercial.*--plain", licence_notice(treebank, is_plain=False))
    assert "non-commercial" not in licence_notice(treebank, is_plain=True)


def test_info_names_the_languages_own_model(toy_mirror, cli, home):
    download("de", plain=True)
    said = cli("info", "--lang", "de").stdout
    assert "de.hmm" in said.replace("\n", "") and "bundled" not in said
