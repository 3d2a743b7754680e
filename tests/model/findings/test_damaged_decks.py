from damage import KINDS, MISSED, table, trial


def test_nineteen_in_twenty_mistakes_are_caught_or_harmless(tmp_path):
    results = list(trial(tmp_path, most=5))
    print(table(results))
    assert {kind for kind, *_ in results} == {kind.__name__ for kind in KINDS}
    assert sum(outcome == MISSED for _, outcome, _ in results) <= 0.05 * len(results), table(results)
