import math
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.deck.toml_writer import expression_text, toml_text, write_toml
from cosim.model.expression import Call, Name, Number, parse_expression
from cosim.model.terms import evaluate
from support import DECKS, cli

_LEAVES = st.builds(Number, st.sampled_from([0.0, 2.0, -3.0, 0.1, 1e-30, 1e22])) | st.just(Name("x"))


def _calls(parts):
    return (
        st.builds(Call, st.sampled_from(["*", "/", "^", "max"]), st.tuples(parts, parts))
        | st.builds(Call, st.just("+"), st.lists(parts, min_size=2, max_size=3).map(tuple))
        | st.builds(Call, st.just("-"), st.tuples(parts))
    )


def _value(node):
    if isinstance(node, Call):
        return evaluate(node.function, [_value(each) for each in node.arguments])
    return node.value if isinstance(node, Number) else 1.7


@given(st.recursive(_LEAVES, _calls, max_leaves=12))
def test_an_equation_reads_back_to_the_same_bits(tree):
    before, after = _value(tree), _value(parse_expression(expression_text(tree)))
    assert before == after or (math.isnan(before) and math.isnan(after))


def test_the_shipped_deck_converts_to_the_same_results(tmp_path):
    cli("convert", DECKS / "ice_tank.dck", "-o", tmp_path / "ice.toml")
    first = cosim.run(cosim.load(DECKS / "ice_tank.dck"), tmp_path / "a")
    cosim.run(cosim.load(tmp_path / "ice.toml"), tmp_path / "b")
    for name in ("results.csv", "ice_tank.out", "ice_tank_daily.out"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert first.frame["tank.soc"].max() > 0.5
    assert 'cp = "cp_glycol * 1000"' in (tmp_path / "ice.toml").read_text()


def test_convert_never_overwrites_its_source(decks):
    deck = decks.write("EQUATIONS 1\ny = TIME")
    assert "cannot be the TOML deck" in cli("convert", deck, "-o", deck, status=2).stderr


@pytest.mark.parametrize("deck", sorted(DECKS.rglob("*.toml")), ids=lambda path: path.stem)
def test_a_toml_deck_written_elsewhere_keeps_its_values_and_files(deck, tmp_path):
    if deck.parent.name in ("parts", "tariffs"):
        return
    write_toml(cosim.load(deck), tmp_path / "moved.toml")
    back = toml_text(cosim.load(tmp_path / "moved.toml"), deck.parent)
    assert tomllib.loads(back) == tomllib.loads(toml_text(cosim.load(deck), deck.parent))


def test_a_model_built_in_code_is_written(tmp_path):
    model = cosim.Model('A "tank"\\\n', stop="1 h")
    model.constant("größe", "2 m3")
    model.add(
        "tank", 201, volume="größe", t_in=[50, {"from": "tank.t_out", "initial": 5}], mdot_in=[0.1, 0.2]
    )
    model.record("tank.t_out")
    write_toml(model, tmp_path / "a.toml")
    again = cosim.load(tmp_path / "a.toml")
    assert again.title == model.title
    assert cosim.run(again).frame.equals(cosim.run(model).frame)


def test_any_text_is_written_as_toml_that_python_reads(tmp_path):
    text = "".join(map(chr, range(0x100))) + "\u2028😀"
    model = cosim.Model(text)
    model.extras = {"notes": {text: text, "inner.table": {"list": [text, {text: 1}]}}}
    written = tomllib.loads(toml_text(model, tmp_path, text))
    assert (written["title"], written["notes"]) == (text, model.extras["notes"])
