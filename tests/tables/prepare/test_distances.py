import pytest

from kmdesk.errors import InputError
from kmdesk.tables.prepare.distances import distance_matrix, looks_like_distances

MATRIX = [[0, 3, 7], [3, 0, 5], [7, 5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "0,3,7\n3,0,5\n7,5,0\n",
        "0 3 7\n3 0 5\n7 5 0\n",
        "a,b,c\n0,3,7\n3,0,5\n7,5,0\n",
        "a,0,3,7\nb,3,0,5\nc,7,5,0\n",
        ",a,b,c\na,0,3,7\nb,3,0,5\nc,7,5,0\n",
        '"a" "b" "c"\n"a" 0 3 7\n"b" 3 0 5\n"c" 7 5 0\n',
        ",1,2,3\n1,0,3,7\n2,3,0,5\n3,7,5,0\n",
        "0,1,2\n0,3,7\n3,0,5\n7,5,0\n",
        "town;a;b;c\na;-;3,0;7,0\nb;3,0;-;5,0\nc;7,0;5,0;-\n",
        ",a,b,c\na,0,,\nb,3,0,\nc,7,5,0\n",
        ",a,b,c\na,,3,7\nb,,,5\nc,,,\n",
        "0\n3,0\n7,5,0\n",
        ",c,a,b\na,7,0,3\nb,5,3,0\nc,0,7,5\n",
    ],
)
def test_matrix_reads_with_or_without_names_and_as_one_triangle(read, text):
    assert distance_matrix(read(text))[1].tolist() == MATRIX


def test_only_a_square_with_a_zero_diagonal_looks_like_distances(read):
    assert looks_like_distances(read("0,3,7\n3,0,5\n7,5,0\n"))
    assert not looks_like_distances(read("a,b,c\n1,3,7\n3,2,5\n7,5,4\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a,b\n0,3\n3,0\n7,5\n", "3 rows and 2 columns"), ("a,b,c\n0,3,\n3,0,5\n,5,0\n", "row 1")],
)
def test_matrix_that_is_not_whole_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        distance_matrix(read(text))
