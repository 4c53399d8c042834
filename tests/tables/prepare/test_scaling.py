import numpy as np
import pytest

from kmdesk.tables.prepare.scaling import Scale, fit_scale, standard_deviation


@pytest.mark.parametrize("scale", [Scale.ZSCORE, Scale.ROBUST, Scale.MINMAX])
def test_column_that_varies_by_the_smallest_float_has_that_as_its_unit(scale):
    values = np.array([5e-324, 0, 0, 0, 0])
    assert fit_scale(scale, values, None, standard_deviation(values, None))[1] == 5e-324
