"""From texts to points: tokens, weights and the reduction, against arithmetic and peers."""

import numpy as np
import polars as pl
import pytest
import scipy.sparse

from kmdesk.errors import InputError
from kmdesk.jobs import finish
from kmdesk.tables.prepare.words import corpus as corpora
from kmdesk.tables.prepare.words import vocabulary
from kmdesk.tables.prepare.words.reduction import principal_axes
from kmdesk.tables.prepare.words.sparse import Sparse
from kmdesk.tables.prepare.words.telling import names_of, topics_of
from kmdesk.tables.prepare.words.tokens import tokens_of
from kmdesk.tables.prepare.words.vocabulary import corpus_from
from kmdesk.tables.sample_messages import messages
from kmdesk.tables.table import Table


def sparse(dense):
    peer = scipy.sparse.csr_array(dense.astype(np.float32))
    return Sparse(peer.indptr.astype(np.int64), peer.indices, peer.data, dense.shape[1])


def corpus(texts, known=None):
    return finish(corpus_from(pl.Series(texts), known))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("It's 42 MP3s, a 5km B-side!", "it mp3s 5km side"),
        ("CAFÉ cafe\u0301 ﬁn İzmir Ｂｕｓ Sil\u00adbe", "café café fin izmir bus silbe"),
        ("Привет, ΚΌΣΜΕ", "привет κόσμε"),
        ("हिन्दी भाषा", "हिन्दी भाषा"),
        ("كَتَبَ كتب", "كتب كتب"),
        ("北京大学。猫", "北京 京大 大学 猫"),
        ("東京タワーへiPhoneで", "東京 タワー へ iphone で"),
        ("서울에서 부산", "서울 울에 에서 부산"),
        ("ไปกินข้าว", "ไปกิ กิน นข้า ข้าว"),
        ('<p class="x">see https://a.org/b&c</p> one<br/>two &amp; 1 < 2 or', "see one two or"),
        ("?! 123", ""),
    ],
)
def test_tokens(text, words):
    assert sorted(tokens_of(pl.Series([text]))["word"]) == sorted(words.split())


def test_a_text_has_the_same_words_whatever_stands_beside_it():
    texts = messages().column("message").cells()
    beside = tokens_of(pl.Series([*texts, "é"]))
    assert beside.equals(tokens_of(pl.Series(texts)))


def test_weights_are_damped_counts_times_rarity():
    found = corpus(["cat cat dog once", "cat dog", "", "dog hen", "hen dog"])
    assert found.vocabulary.words == ("dog", "cat", "hen")
    expected = np.array([(1 + np.log(2)) * np.log(5 / 2), np.log(5 / 4)])
    assert found.weighted.values[:2] == pytest.approx(expected / np.linalg.norm(expected))
    assert np.isnan(found.points[:, 0]).tolist() == [False, False, True, False, False]


@pytest.mark.parametrize("seed", range(5))
def test_sparse_products_match_dense_ones(seed, monkeypatch):
    monkeypatch.setattr("kmdesk.tables.prepare.words.sparse._ENTRIES_AT_ONCE", 7)
    random = np.random.default_rng(seed)
    dense = random.random((30, 12)) * (random.random((30, 12)) < 0.2)
    dense[[0, 7, 29]] = 0
    for matrix, peer in ((sparse(dense), dense), (sparse(dense).transposed(), dense.T)):
        other = random.random((peer.shape[1], 5))
        assert finish(matrix.times(other, None)) == pytest.approx(peer @ other, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_axes_match_an_exact_decomposition(seed):
    random = np.random.default_rng(seed)
    groups = np.repeat(range(4), [20, 40, 60, 80])
    dense = random.random((200, 120)) < 0.02 + 0.5 * (groups[:, None] == np.arange(120) % 4)
    exact = np.linalg.svd(dense - dense.mean(axis=0), full_matrices=False)[2][:3]
    assert np.abs(exact @ finish(principal_axes(sparse(dense), 3))) == pytest.approx(
        np.eye(3), abs=1e-3
    )


def test_there_are_no_more_themes_than_the_texts_span():
    assert corpus(["red hen", "blue cat", "old dog"] * 20).points.shape == (60, 2)


def test_points_do_not_depend_on_blocks_or_on_other_new_texts(monkeypatch):
    texts = messages().column("message").cells()
    whole = corpus(texts)
    monkeypatch.setattr(vocabulary, "_BYTES_AT_ONCE", 900)
    assert np.array_equal(corpus(texts).points, whole.points, equal_nan=True)
    assert np.array_equal(corpus(texts[5:6], whole.vocabulary).points[0], whole.points[5])


def test_reading_goes_on_where_a_cancelled_job_left_it(monkeypatch):
    column, calls = messages().column("message"), []
    monkeypatch.setattr(vocabulary, "tokens_of", lambda texts: calls.append(1) or tokens_of(texts))
    job = corpora.corpus_of(column)
    while next(job).text != "Finding the themes":
        pass
    job.close()
    assert finish(corpora.corpus_of(column)) is finish(corpora.corpus_of(column))
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["one", "two"], "share no words"),
        (["", "?"], "share no words"),
        (["the same words"] * 7, "all have the same words"),
        ([1, 2], "holds numbers"),
    ],
)
def test_texts_that_cannot_be_grouped_say_why(cells, cause):
    with pytest.raises(InputError, match=cause):
        finish(corpora.corpus_of(Table.from_arrays("t", {"text": cells}).column("text")))


def test_telling_words_leave_out_common_words_and_other_forms():
    texts = ["the goal goal goals", "the goal goals", "the goal match", "the match"]
    texts += ["the vote", "the vote", "the vote match", "the"]
    sport, politics = topics_of(corpus(texts), np.arange(8), np.arange(8) // 4, 2)
    assert [(word.text, word.share) for word in sport.words] == [("goal", 0.75), ("match", 0.5)]
    assert names_of([sport, politics]) == ("goal, match", "vote")


def test_pairs_of_letters_are_joined_into_the_word_they_came_from():
    texts = ["去图书馆", "图书馆里", "看足球", "足球好"]
    assert names_of(topics_of(corpus(texts), np.arange(4), np.arange(4) // 2, 2)) == (
        "图书馆",
        "足球",
    )
