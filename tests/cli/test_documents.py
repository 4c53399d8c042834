"""Grouping free text, from a file or a folder to the result, in the commands and in Python."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import kmdesk
from kmdesk.cli.main import run
from kmdesk.tables.sample_messages import messages

AUTO, WORDS = ("--prepare", "auto"), ("--as", "message=words")
TEXTS, TOPICS = (column.cells() for column in messages().columns)
PARCEL, PASSWORD = "The courier lost my parcel", "Please reset my password"
# For each script: what stands between words, words of every text, and those of two topics.
SCRIPTS = {
    "French": (" ", "le de très", "été plage marée bateau île", "hôpital fièvre santé lit remède"),
    "Russian": (" ", "на мы это", "море пляж лодка волна песок", "врач боль аптека укол палата"),
    "Arabic": (" ", "في من على", "بحر شاطئ قارب موج رمل", "طبيب دواء مريض علاج جرح"),
    "Chinese": ("", "的 我们 是", "海滩 轮船 波浪 游泳 岛屿", "医生 药品 发烧 护士 手术"),
    "Japanese": ("", "の です は", "海岸 ボート 水泳 砂浜 漁師", "医者 ワクチン 病院 手術 発熱"),
    "Thai": ("", "และ ที่ เป็น", "ทะเล ชายหาด เรือ คลื่น เกาะ", "หมอ พยาบาล ยารักษา ไข้หวัด ผ่าตัด"),
}


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, as_json=True):
        status = run([*map(str, arguments), *["--json"] * as_json], open_window=None)
        output = capsys.readouterr()
        return output.err if status else json.loads(output.out) if as_json else output.out

    return call


def saved(name="t.csv", **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def test_clusters_are_the_topics_named_by_their_words(call):
    files = ("-o", "rows.csv", "--centers", "centers.csv", "--profiles", "profiles.csv")
    found = call("cluster", "sample:messages", "-k", 4, *AUTO, *files)
    assert (found["uses"], found["metric"]) == ({"message": "words", "topic": "skip"}, "cosine")
    assert found["rows_used"] == 158
    assert found["warnings"][0].startswith("2 of 160 rows were left out because the text")
    rows = pd.read_csv("rows.csv").dropna()
    assert adjusted_rand_score(rows.topic, rows.cluster) > 0.95
    words = {"delivery": "parcel", "billing": "invoice", "login": "password", "faults": "motor"}
    for number, topic in enumerate(found["topics"]):
        (known,) = {TOPICS[row - 1] for row in topic["typical_rows"]}
        assert words[known] in topic["words"]
        assert not {"the", "my", "and", "please"} & set(topic["words"])
        assert set(rows.cluster_name[rows.cluster == number + 1]) == {topic["name"]}
        assert pd.read_csv("centers.csv").message[number] == ", ".join(topic["words"])
        profile = pd.read_csv("profiles.csv").iloc[number]
        assert profile.description.startswith(topic["name"])
        assert TEXTS[topic["typical_rows"][0] - 1].startswith(profile.typical_text.rstrip("…"))
    summary = call("cluster", "sample:messages", "-k", 4, *WORDS, as_json=False)
    assert all(topic["name"] in summary for topic in found["topics"])


@pytest.mark.parametrize("method", ["kmedians", "kmedoids", "gmm", "ward", "average", "auto"])
def test_other_methods_take_words(call, method):
    options = ("--method", method, "--groups", "topic", "--save", "p.kmdesk")
    assert (
        call("cluster", "sample:messages", "-k", 4, *WORDS, *options)["adjusted_rand_index"] > 0.4
    )
    call("predict", "p.kmdesk", saved(message=[PARCEL, PASSWORD]), "-o", "new.csv")
    assert pd.read_csv("new.csv").cluster.notna().all()


@pytest.mark.parametrize("script", SCRIPTS)
def test_no_language_is_needed(call, script):
    (space, common, *topics), random = SCRIPTS[script], np.random.default_rng(0)
    texts = [space.join(random.choice(f"{common} {t}".split(), 12)) for t in topics * 20]
    table = saved(text=texts, kind=["a", "b"] * 20)
    found = call("cluster", table, "-k", 2, *AUTO, "--groups", "kind")
    assert found["adjusted_rand_index"] == 1
    for topic in found["topics"]:
        assert topic["words"][0] in topics[(topic["typical_rows"][0] - 1) % 2]


def test_auto_takes_words_only_where_nothing_is_measured(call):
    def uses(*options, **others):
        found = call("cluster", saved(message=TEXTS, **others), "-k", 2, *AUTO, *options)
        return list(found["uses"].values())

    stars = np.random.default_rng(0).normal(size=160)
    assert uses(title=[text[:50] for text in TEXTS]) == ["words", "skip"]
    assert uses(stars=stars) == ["skip", "number"]
    assert uses("--weight", "stars", stars=stars**2) == ["words", "skip"]
    assert uses("-c", "message", stars=stars) == ["words", "skip"]
    assert uses(**dict.fromkeys("abcd", TOPICS)) == ["skip", *["category"] * 4]


def test_words_count_beside_a_number_in_any_unit(call):
    two = [row for row, topic in enumerate(TOPICS) if topic in ("login", "faults")]
    texts = [TEXTS[row] for row in two]
    large = np.arange(len(two)) % 2
    truth = [f"{TOPICS[row]} {size}" for row, size in zip(two, large, strict=True)]
    for unit in (1e-3, 1e6):
        table = saved(message=texts, price=(large + 0.5) * unit, truth=truth)
        found = call("cluster", table, "-k", 4, *WORDS, "--groups", "truth")
        assert found["adjusted_rand_index"] > 0.9


def test_filling_keeps_a_row_without_text_and_writes_none_for_it(call):
    table = saved(message=TEXTS, price=np.random.default_rng(0).normal(size=160))
    found = call("cluster", table, "-k", 4, *AUTO, *WORDS, "-o", "rows.csv", "--save", "p.kmdesk")
    assert found["rows_used"] == 160
    assert pd.read_csv("rows.csv").message.isna().sum() == 2
    call("predict", "p.kmdesk", table, "-o", "new.csv")
    assert pd.read_csv("new.csv").cluster.equals(pd.read_csv("rows.csv").cluster)


def test_a_project_predicts_new_texts_with_its_own_vocabulary(call, monkeypatch):
    call("cluster", "sample:messages", "-k", 4, *WORDS, "--save", "p.kmdesk", "-o", "rows.csv")
    monkeypatch.delattr("kmdesk.tables.prepare.words.vocabulary.principal_axes")
    call("predict", "p.kmdesk", "sample:messages", "-o", "again.csv")
    rows = pd.read_csv("rows.csv")
    pd.testing.assert_frame_equal(pd.read_csv("again.csv")[rows.columns], rows)
    table = saved(id=[1, 2, 3], Message=[PARCEL, PASSWORD, "zebra"])
    found = call("predict", "p.kmdesk", table, "-o", "new.csv")
    usual = rows.groupby("topic").cluster_name.agg(lambda names: names.mode()[0])
    assert pd.read_csv("new.csv").cluster_name.fillna("").tolist() == [
        usual.delivery,
        usual.login,
        "",
    ]
    assert "row 3 of 3, for having no known word" in found["warnings"][0]
    assert "no known word" in call("predict", "p.kmdesk", saved(message=[1, 2]), "-o", "new.csv")


def test_a_project_whose_vocabulary_does_not_fit_is_refused(call):
    call("cluster", "sample:messages", "-k", 4, *WORDS, "--save", "p.kmdesk")
    with zipfile.ZipFile("p.kmdesk") as old, zipfile.ZipFile("bad.kmdesk", "w") as new:
        for name in old.namelist():
            new.writestr(name, b"one\ntwo" if name.endswith("words.txt") else old.read(name))
    assert "is damaged" in call("predict", "bad.kmdesk", "sample:messages", "-o", "new.csv")


def test_a_folder_needs_no_options_and_its_subfolders_are_known_groups(call):
    for row, (text, topic) in enumerate(zip(TEXTS, TOPICS, strict=True)):
        Path("mail", topic).mkdir(parents=True, exist_ok=True)
        Path("mail", topic, f"{row}.txt").write_text(text)
    found = call("cluster", "mail", "-k", 4, "--save", "p.kmdesk")
    assert found["uses"] == {"file": "skip", "folder": "skip", "text": "words"}
    assert found["adjusted_rand_index"] > 0.95
    call("predict", "p.kmdesk", "mail/login", "-o", "new.csv")
    assert pd.read_csv("new.csv").cluster.nunique() == 1
    assert call("choose-k", "mail", "--max-k", 6)["best"] == 4
    assert [column["use"] for column in call("inspect", "mail")["columns"]][2] == "words"
    assert "would overwrite" in call("cluster", "mail", "-k", 4, "-o", f"mail/{TOPICS[0]}/0.txt")


@pytest.mark.parametrize("header", [[], ["text"]])
def test_a_file_with_a_text_on_each_line_is_not_cut_at_its_commas(call, header):
    texts = list(filter(None, TEXTS))
    Path("lines.txt").write_text("\n".join(header + texts))
    call("cluster", "lines.txt", "-k", 4, *AUTO, "-o", "rows.csv")
    assert pd.read_csv("rows.csv").iloc[:, 0].tolist() == texts


def test_the_report_names_groups_by_words_and_counts_its_rules_on_the_texts(call):
    files = ("-o", "r.html", "-o", "r.xlsx", "-o", "rows.csv")
    found = call("report", "sample:messages", *files)
    rows, page = pd.read_csv("rows.csv").dropna(), Path("r.html").read_text(encoding="utf-8")
    assert found["k"] == 4
    for number, group in enumerate(found["clusters"], 1):
        assert group["name"].split(", ")[0] in group["description"]
        words = "|".join(re.findall("“(.+?)”", group["rule"]))
        picked = rows.cluster[rows.message.str.contains(rf"\b(?:{words})\b", case=False)]
        assert group["rule_precision"] == pytest.approx((picked == number).mean())
        nearest = rows[rows.cluster == number].sort_values("distance").message.iloc[0]
        assert nearest[:100] in page


@pytest.mark.parametrize("k", [2, 30])
def test_the_report_takes_words_beside_a_number(call, k):
    table = saved(message=TEXTS, price=np.arange(160) % 2 + np.arange(160) / 1e3)
    clusters = call("report", table, "-k", k, *WORDS, "-o", "r.html")["clusters"]
    assert len({group["name"] for group in clusters}) == k
    assert "price" in clusters[0]["description"]
    assert "telling words" in clusters[0]["description"]


def test_python_agrees_with_the_command(call):
    found = call("cluster", "sample:messages", "-k", 4, *WORDS, "-o", "rows.csv")
    rows = pd.read_csv("rows.csv")
    topics = kmdesk.cluster_texts(rows.message, 4)
    assert (topics.labels + 1).tolist() == rows.cluster.fillna(0).tolist()
    assert list(topics.names) == [topic["name"] for topic in found["topics"]]
    assert (topics.typical[0] + 1).tolist() == found["topics"][0]["typical_rows"]
    assert topics.predict([TEXTS[0], None, "zebra"]).tolist() == [topics.labels[0], -1, -1]


@pytest.mark.parametrize("texts", ["one string", [], [1, 2], 5, pd.DataFrame({"a": ["b"]})])
def test_python_refuses_what_is_no_list_of_texts(texts):
    with pytest.raises(kmdesk.InputError, match="Give"):
        kmdesk.cluster_texts(texts, 2)


def test_the_report_finds_the_five_sections_of_the_news(call, shared_data):
    assert call("report", shared_data / "analyst/bbc_news.csv")["k"] == 5


@pytest.mark.parametrize("seed", range(3))
def test_news_articles_fall_into_their_sections(call, shared_data, seed):
    table = shared_data / "analyst/bbc_news.csv"
    call("cluster", table, "-k", 5, *AUTO, "--seed", seed, "-o", "rows.csv")
    rows = pd.read_csv("rows.csv")
    assert adjusted_rand_score(rows.category, rows.cluster) >= 0.88
