import numpy as np
import pytest

from kmdesk.errors import InputError
from kmdesk.images.files.write import Format
from kmdesk.images.picture import Picture
from kmdesk.images.recipe import Recipe
from kmdesk.study.pictures.fit import reduce_picture


def test_picture_too_wide_for_its_format_is_refused_before_any_work():
    picture = Picture(np.full((1, 16_384, 4), 255, np.uint8))
    with pytest.raises(InputError, match="at most 16,383 pixels a side"):
        next(reduce_picture(picture, Recipe(), Format.WEBP))
