"""The teacher: RoBERTa, fine-tuned on EWT to give each word its pair of tags (XPOS, UPOS) and its features."""

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from transformers import AutoModel, AutoTokenizer

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.storage.atomic import atomic_write
from spacy_hmm_tagger.tagsets.annotation import annotation_of
from spacy_hmm_tagger.text.normalise import CLOSING_QUOTE, OPENING_QUOTE, normalise_sentence

PRETRAINED = "FacebookAI/roberta-base"
EPOCHS = 3
PRETRAINED_RATE, NEW_RATE = 1e-4, 1e-3
# Requests come in lower case and headlines in Title Case, so the teacher must not lean on capitals alone.
LOWER_CASE_SHARE, TITLE_CASE_SHARE = 0.08, 0.08
_LONGEST_HEADLINE = 14
_TRAINING_BATCH_PIECES, _LABELLING_BATCH_PIECES = 640, 1024
_WARM_UP_SHARE = 0.04
_FROZEN_LAYERS = 3
_FEATURES_LOSS_WEIGHT = 0.5
# RoBERTa read running text, in which quotes are not written as a treebank writes them.
_AS_PRINTED = {OPENING_QUOTE: '"', CLOSING_QUOTE: '"', "`": "'"}
_UNSPACED = frozenset(["n't", "'s", "'m", "'d", "'ll", "'re", "'ve", *".,;:?!)"])


def _batches(lengths: Sequence[int], order: Sequence[int], most_pieces: int) -> Iterator[list[int]]:
    """Yields sentence numbers, grouped by length so that little of a batch is padding."""
    batch: list[int] = []
    for number in sorted(order, key=lengths.__getitem__):
        if batch and (len(batch) + 1) * lengths[number] > most_pieces:
            yield batch
            batch = []
        batch.append(number)
    if batch:
        yield batch


class Teacher(torch.nn.Module):
    """Scores each word's tags and features from the encodings of its first and last piece.

    Attributes:
        labels: The pairs of XPOS and UPOS that it chooses from.
        bundles: The bundles of features that it chooses from.
    """

    def __init__(self, labels: list[tuple[str, str]], bundles: list[str]) -> None:
        super().__init__()
        self.labels, self.bundles = labels, bundles
        self.tokenizer = AutoTokenizer.from_pretrained(PRETRAINED)
        self.encoder = AutoModel.from_pretrained(PRETRAINED, add_pooling_layer=False)
        for frozen in (self.encoder.embeddings, *self.encoder.encoder.layer[:_FROZEN_LAYERS]):
            frozen.requires_grad_(False)
        scores = torch.nn.Linear(2 * self.encoder.config.hidden_size, len(labels) + len(bundles))
        self.output = torch.nn.Sequential(torch.nn.Dropout(0.1), scores)
        self._pieces_of = lru_cache(maxsize=1 << 18)(self._split)

    def _split(self, word: str) -> list[int]:
        printed = word if word in _UNSPACED else " " + _AS_PRINTED.get(word, word)
        pieces: list[int] = self.tokenizer.encode(printed, add_special_tokens=False)
        # The middle of a long address says nothing more about its tag.
        return pieces if len(pieces) <= 6 else pieces[:4] + pieces[-2:]

    def pieces(self, words: list[str]) -> list[list[int]]:
        """Returns the numbers of each word's pieces."""
        return [self._pieces_of(word) for word in normalise_sentence(words)]

    def forward(self, sentences: list[list[list[int]]]) -> tuple[torch.Tensor, ...]:
        """Returns word × label and word × bundle scores, for the `pieces` of some sentences in a row."""
        rows, spans = [], []
        for number, words in enumerate(sentences):
            row = [self.tokenizer.cls_token_id]
            for pieces in words:
                spans.append((number, len(row), len(row) + len(pieces) - 1))
                row += pieces
            rows.append(torch.tensor([*row, self.tokenizer.sep_token_id]))
        padding = self.tokenizer.pad_token_id
        piece_ids = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=padding)
        with torch.autocast("cpu", torch.bfloat16):
            hidden = self.encoder(piece_ids, attention_mask=piece_ids != padding).last_hidden_state.float()
        sentence, first, last = torch.tensor(spans).T
        scores = self.output(torch.cat([hidden[sentence, first], hidden[sentence, last]], dim=1))
        return tuple(scores.split([len(self.labels), len(self.bundles)], dim=1))

    def log_probabilities(self, sentences: list[list[str]]) -> tuple[np.ndarray, np.ndarray]:
        """Returns word × label and word × bundle, for the words of all the sentences in a row."""
        self.eval()
        pieces = list(map(self.pieces, sentences))
        by_sentence: dict[int, torch.Tensor] = {}
        with torch.inference_mode():
            for batch in _batches(_lengths(pieces), range(len(pieces)), _LABELLING_BATCH_PIECES):
                scores = torch.cat([part.log_softmax(dim=1) for part in self([pieces[n] for n in batch])], dim=1)
                by_sentence.update(zip(batch, scores.split([len(pieces[n]) for n in batch]), strict=True))
        in_order = torch.cat([by_sentence[number] for number in range(len(sentences))]).numpy()
        return in_order[:, : len(self.labels)], in_order[:, len(self.labels) :]


def _lengths(sentences: list[list[list[int]]]) -> list[int]:
    """Counts each sentence's pieces, with the two that mark its start and end."""
    return [sum(map(len, words)) + 2 for words in sentences]


def _recased(words: list[str], chance: random.Random) -> list[str]:
    draw = chance.random()
    if draw < LOWER_CASE_SHARE:
        return [word.lower() for word in words]
    if draw < LOWER_CASE_SHARE + TITLE_CASE_SHARE and len(words) <= _LONGEST_HEADLINE:
        return [word[0].upper() + word[1:] if len(word) > 3 else word for word in words]
    return words


def _bundle_of(token: tuple[str, ...]) -> str:
    return annotation_of(token).morph or ""


def _train_epoch(teacher: Teacher, optimiser: torch.optim.Optimizer, train: list[Sentence], epoch: int) -> None:
    chance = random.Random(epoch)
    torch.manual_seed(epoch)
    label_numbers = {label: number for number, label in enumerate(teacher.labels)}
    bundle_numbers = {bundle: number for number, bundle in enumerate(teacher.bundles)}
    pieces = [teacher.pieces(_recased([token[0] for token in sentence], chance)) for sentence in train]
    batches = list(_batches(_lengths(pieces), chance.sample(range(len(train)), len(train)), _TRAINING_BATCH_PIECES))
    chance.shuffle(batches)
    teacher.train()
    cross_entropy = torch.nn.CrossEntropyLoss(reduction="sum")
    for step, batch in enumerate(batches):
        done = (epoch + step / len(batches)) / EPOCHS
        for group, rate in zip(optimiser.param_groups, (PRETRAINED_RATE, NEW_RATE), strict=True):
            group["lr"] = rate * min(done / _WARM_UP_SHARE, 1 - done)
        label_scores, bundle_scores = teacher([pieces[number] for number in batch])
        tokens = [token for number in batch for token in train[number]]
        label_loss = cross_entropy(label_scores, torch.tensor([label_numbers[token[1:]] for token in tokens]))
        bundle_loss = cross_entropy(bundle_scores, torch.tensor([bundle_numbers[_bundle_of(t)] for t in tokens]))
        optimiser.zero_grad()
        ((label_loss + _FEATURES_LOSS_WEIGHT * bundle_loss) / _TRAINING_BATCH_PIECES).backward()
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimiser.step()


def _report(teacher: Teacher, dev: list[Sentence], epoch: int) -> None:
    tokens = [token for sentence in dev for token in sentence]
    labels, bundles = teacher.log_probabilities([[token[0] for token in sentence] for sentence in dev])
    xpos, upos = 100 * (np.array(teacher.labels)[labels.argmax(axis=1)] == [t[1:] for t in tokens]).mean(axis=0)
    features = 100 * (np.array(teacher.bundles)[bundles.argmax(axis=1)] == list(map(_bundle_of, tokens))).mean()
    scores = f"XPOS {xpos:.2f}, UPOS {upos:.2f}, features {features:.2f}"
    print(f"teacher, epoch {epoch + 1} of {EPOCHS}: EWT dev {scores}", flush=True)


def trained_teacher(work: Path, train: list[Sentence], dev: list[Sentence]) -> Teacher:
    """Trains the teacher, going on from the last epoch that was saved in `work`."""
    torch.manual_seed(0)
    tokens = [token for sentence in train for token in sentence]
    teacher = Teacher(sorted({(tag, upos) for _, tag, upos in tokens}), sorted(set(map(_bundle_of, tokens))))
    pretrained = [weights for weights in teacher.encoder.parameters() if weights.requires_grad]
    new = list(teacher.output.parameters())
    optimiser = torch.optim.AdamW([{"params": pretrained}, {"params": new}], fused=True)
    checkpoint, epochs_done = work / "teacher.pt", 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        teacher.load_state_dict(saved["teacher"])
        optimiser.load_state_dict(saved["optimiser"])
        epochs_done = saved["epochs"]
    for epoch in range(epochs_done, EPOCHS):
        _train_epoch(teacher, optimiser, train, epoch)
        saved = {"teacher": teacher.state_dict(), "optimiser": optimiser.state_dict(), "epochs": epoch + 1}
        with atomic_write(checkpoint) as stream:
            torch.save(saved, stream)
        _report(teacher, dev, epoch)
    teacher.encoder.to(torch.bfloat16)
    return teacher
