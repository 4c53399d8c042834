"""A large file is read by the same rules as a small one."""

import numpy as np


def test_trailing_zeros_are_kept_in_20_megabytes_of_fractions(read):
    numbers = np.random.default_rng(0).normal(50, 30, (1000, 10)).round(2)
    lines = [",".join(f"{number:.6f}" for number in row) for row in numbers]
    text = "\n".join(["a,b,c,d,e,f,g,h,i,j", *lines * 200])
    assert len(text) > 20e6
    table = read(text)
    assert [column.cells([199_999])[0] for column in table.columns] == lines[-1].split(",")
    assert np.array_equal(table.column("a").numbers, np.tile(numbers[:, 0], 200))
