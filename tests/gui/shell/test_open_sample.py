from pathlib import Path


def test_sample_named_on_the_command_line_opens_as_from_the_menu(user):
    for name, title, k in (("iris", "Iris", 3), ("stretched-blobs", "Stretched blobs", 2)):
        user.window.open(Path(f"sample:{name}"))
        user.wait(lambda title=title: user.study.table.name == title)
        assert user.study.settings.k == k
    user.window.open(Path("sample:photo"))
    user.wait(user.window.picture_state)
    assert user.window.tab.state().picture.name == "Sunset sample"


def test_customers_open_as_a_file_does(user):
    user.choose("Samples", "Customers")
    user.wait(lambda: user.study.table.name == "Customers")
    assert user.study.preparation.is_automatic
