"""Work that is shared among processes."""

import os

import pytest

from spacy_hmm_tagger import TaggerError
from spacy_hmm_tagger.files import jobs


@pytest.fixture(params=[2, 3], ids=["no spare core", "a spare core"])
def cores(request, monkeypatch):
    monkeypatch.setattr(jobs, "usable_cores", lambda: request.param)
    return request.param


def test_results_come_in_order_and_an_error_in_its_turn(cores):
    results = []
    with pytest.raises(ValueError, match="'one'"):
        results += jobs.in_processes(int, [*map(str, range(200)), "one", "two", *"123"], 2)
    assert results == list(range(200))


def test_little_is_read_ahead(cores):
    numbers = iter(range(10_000))
    results = jobs.in_processes(abs, numbers, 2)
    assert next(results) == 0 and next(numbers) < 40
    results.close()


def test_a_process_that_dies_is_reported(cores):
    with pytest.raises(TaggerError, match="was killed"):
        list(jobs.in_processes(os._exit, [1], 2))
