import ast
import copy
import pickle
import re
from pathlib import Path

import pytest

import kmdesk.tables
from kmdesk.errors import InputError
from kmdesk.study.project.table import table_from_bytes, table_to_bytes
from kmdesk.tables.options import Flag, in_window_words, joined, with_flag


def test_the_window_rewords_our_flags_and_not_the_user_s_text(read):
    table = read("try --sheet two\na,b\n1,5\n2,7\n4,3\n")
    for each in (table, table_from_bytes(*table_to_bytes(table))):
        (warning,) = each.report.warnings
        assert warning.endswith("'try --sheet two' (--header-row).")
        assert in_window_words(warning).endswith("'try --sheet two' (“Header row”).")


def test_an_error_keeps_both_wordings(read):
    with pytest.raises(
        InputError, match=r"csv: there is nothing in line 9\. Give --head"
    ) as caught:
        read("a,b\n1,5\n", header_row=9)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert "csv: there is nothing in line 9. Give “Header row” the" in in_window_words(message)


def test_joined_messages_know_their_flags():
    message = copy.deepcopy(joined(["See --na.", with_flag("Or not", Flag.DECIMAL)]))
    assert (message, message.flags) == ("See --na. Or not (--decimal).", {Flag.DECIMAL})


def test_no_message_spells_a_flag_out():
    flag = re.compile(rf"(?:{'|'.join(Flag)})\b")
    spelled = [
        node.value
        for path in Path(kmdesk.tables.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and flag.search(str(node.value))
    ]
    assert sorted(spelled) == sorted(Flag)  # their definitions; elsewhere, write a `Message`
