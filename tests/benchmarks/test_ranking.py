import numpy as np

from benchmarks import ranking


def test_only_problems_that_all_have_run_are_scored():
    shares = np.array([[[0.1, 0.5]], [[0.3, 0.7]], [[np.nan, 0.6]]])
    lines = list(ranking.report("ab", {1000: shares, 2000: np.full((1, 1, 2), np.nan)}))
    assert lines[0] == "| Algorithm | 1,000 evaluations |"
    assert lines[2:6] == [
        "| `b` | 100% |",
        "| `a` | 33% |",
        "| Runs of each | 2 |",
        "| Standard error | 14.4% |",  # the variances are 0.02 and 0.01, and the best score is 0.6
    ]


def test_every_function_is_run_once():
    assert sorted(map(int, ranking.FUNCTIONS)) == list(range(1, 25))


def test_the_page_ranks_every_algorithm():
    page = ranking.PAGE.read_text("utf-8")
    assert [name for name in ranking.NAMES if f"| `{name}` |" not in page] == []
