"""A few random histories. `benchmarks/histories.py` plays many more."""

import pytest
from support.random_histories import play


@pytest.mark.parametrize(
    "seed", [*range(12), 204, 231, 327, 352, 552, 658, 662, 722, 1017, 1271, 1274, 5050, 5084, 5162, 5163, 5210]
)
def test_the_rules_hold_after_every_run(seed, tmp_path):
    play(seed, tmp_path)
