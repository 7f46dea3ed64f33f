import pytest

from tests.recipes.helpers import check_small_cohort


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings():
    check_small_cohort("burst-coupling", 6, 0.5, ["STN-cortex overlap above chance"])
