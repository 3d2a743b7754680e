import pytest

from validation.comparison_chart import main


def test_the_chart_names_each_case_with_its_cost_and_saving(tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "compare.csv").write_text("strategy,cost,discomfort_Kh\ndirect,20000,10\nfull,15000,300\n")
    main(tmp_path / "compare.csv", tmp_path / "chart.svg")
    chart = (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert ">direct: 20,000 EUR<" in chart
    assert ">full: 15,000 EUR (−25 %)<" in chart
