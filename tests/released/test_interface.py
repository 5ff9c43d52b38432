"""A program written against a release keeps working."""

import ast
import importlib
import json
import pickle
import subprocess
import sys
from functools import cache, reduce
from pathlib import Path

import pytest

import lifetools as lt
from tests.released import interface, pickles

HERE = Path(__file__).parent
RELEASES = {
    path.parent.name: json.loads(path.read_text("utf-8"))
    for path in sorted(HERE.glob("*/interface.json"))
}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new):
    """The parameters for which a call written for `old` might not mean the same to `new`."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    broken = []
    for place, (name, kind, default) in enumerate(old):
        new_place, new_kind, new_default = now.pop(name, (None, None, None))
        kept = new_kind == kind or (new_kind == "POSITIONAL_OR_KEYWORD" and "VAR" not in kind)
        moved = kind in BY_POSITION and new_place != place
        if not kept or moved or default not in (None, new_default):
            broken.append(name)
    required = [name for name, (_, kind, default) in now.items() if not default and kind[0] != "V"]
    return broken + required


def test_the_comparison_notices_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert breaks([a], [a, b]) == []
    assert breaks([a, b], [a]) == ["b"]
    assert breaks([a, b], [b, a]) == ["a", "b"]
    assert breaks([b], [b, a]) == ["a"]
    assert breaks([b], [["b", "KEYWORD_ONLY", "1"]]) == ["b"]
    assert breaks([b], [["b", "POSITIONAL_OR_KEYWORD", "2"]]) == ["b"]


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@cache
def today(part):
    return getattr(interface, part)()


def test_names_keep_their_parameters(release):
    for path, old in RELEASES[release]["names"].items():
        home, _, dotted = path.partition(":")
        imported = importlib.import_module(home)
        assert dotted.split(".")[0] in imported.__all__
        value = reduce(getattr, dotted.split("."), imported)
        if value not in interface.PRIVATE_CONSTRUCTORS:
            assert not breaks(old, interface.parameters(value)), path


@pytest.mark.parametrize("part", ["results", "commands"])
def test_columns_attributes_and_options_remain(release, part):
    now, frozen = today(part), RELEASES[release][part]
    lost = {name: set(old) - set(now.get(name, ())) for name, old in frozen.items()}
    assert {name: missing for name, missing in lost.items() if missing} == {}


def test_names_still_import_from_the_modules_that_defined_them(release):
    for module, names in RELEASES[release]["paths"].items():
        for name in names:
            assert getattr(importlib.import_module(module), name) in (
                getattr(lt, name, None),
                getattr(lt.models, name, None),
            )


def test_pickles_open_and_compute_what_they_did(release):
    examples = pickles.examples()
    frozen = pickle.loads((HERE / release / "objects.pickle").read_bytes())
    assert {"surface", "table", "plain", "fit"} <= set(frozen)
    for name, (stored, result) in frozen.items():
        assert examples[name][1](pickle.loads(stored)) == pytest.approx(result), name


def test_importing_is_light_and_installs_no_hook():
    program = """
import sys, numpy, pandas
finders = list(sys.meta_path)
import lifetools as lt
assert sys.meta_path == finders
assert not {"lifekit", "scipy", "sympy", "matplotlib"} & set(sys.modules)
assert (lt.model.Model, lt.mortality.Mortality) == (lt.Model, lt.Mortality)
assert "read_table" in dir(lt) and lt.data.readers.read_table is lt.read_table
from lifetools import *
import lifetools.display
assert read_surface and lt.display.Chart
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_lifekit_uses_nothing_that_lifetools_keeps_for_itself():
    """lint-imports sees the modules and ruff the underscores. These are what neither sees."""
    own = {"lexis", "grid", "holding", "steps", "pick", "locate", "from_age", "reached"}
    others = {"axes.grid", "_sections.lexis"}
    for path in (HERE.parents[1] / "lifekit").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr in own:
                assert ast.unparse(node) in others, f"{path}:{node.lineno}"
            if isinstance(node, ast.Call):
                assert ast.unparse(node.func) not in ("Surface", "LifeTable"), (
                    f"{path}:{node.lineno}"
                )
