from pathlib import Path
from runpy import run_path

ACCURACY = run_path(str(Path(__file__).resolve().parents[2] / "benchmarks" / "accuracy.py"))


def test_a_figure_past_its_limit_or_missing_is_a_breach():
    limit = ACCURACY["Limit"]
    limits = {"low": limit(least=0.9), "high": limit(most=0), "level": limit(least=0.9), "gone": limit(most=1)}
    found = ACCURACY["breaches"]({"low": 0.89, "high": 1, "level": 0.9}, limits)
    assert [each.split()[0] for each in found] == ["low", "high", "gone"]
