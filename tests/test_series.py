import pandas as pd
import pytest

import lifetools as lt
from lifetools.data.embedded import FOLDER
from tools.series import recipes

OF_COUNTRIES = (
    "countries",
    "best-practice",
)  # see test_populations.py, and test_world.py for world


def test_every_shipped_series_has_a_recipe():
    assert {path.stem for path in (FOLDER / "series").glob("*.csv")} == set(recipes())


@pytest.mark.parametrize("name", sorted(set(recipes()) - {"world", *OF_COUNTRIES}))
def test_shipped_series_is_what_the_code_computes_today(name, reference):
    assert_fresh(name, reference)


def assert_fresh(name, reference):
    fresh = recipes()[name].compute(reference).dropna(how="all").rename_axis("year")
    shipped = lt.load_series(name)
    pd.testing.assert_frame_equal(
        shipped, fresh, atol=1e-3, check_dtype=False, check_index_type=False, check_names=False
    )
    assert shipped.attrs["source"] == recipes()[name].source


def test_unknown_series_lists_the_known_ones():
    with pytest.raises(lt.MortalityError, match="sweden"):
        lt.load_series("../tables/us-2004")
