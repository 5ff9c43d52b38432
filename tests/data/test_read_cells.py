"""cells= is obeyed, and inspect prints the guesser's choice in that form."""

import io
import re
import shlex
from functools import cache

import numpy as np
import pytest

import lifetools as lt
from lifekit.cli import _as_options, _parser, _table
from lifekit.readers import _choose
from tests.data.files import labels, rates, text, workbook
from tests.data.offices import LAYOUTS
from tests.data.test_read_offices import CASES, EXPECTED, content

AGES = labels()
LONG = [
    ["Men only, per 1,000, by cohort"],
    ["Land", "When", "How old", "ex"],
    *(
        [land, year, age, m * (year - 2000)]
        for year in (2001, 2002)
        for age in AGES
        for land, m in (("A", 0.01), ("B", 0.02))
    ),
    [],
    ["Source: invented"],
]
WIDE = [["lx", 2001, 2002], *([age, 0.02, 0.04] for age in AGES)]


def turned(rows):
    return list(map(list, zip(*rows, strict=True)))


@pytest.mark.parametrize("save", [text, lambda rows: workbook({"Men": rows})])
@pytest.mark.parametrize(
    ("rows", "cells", "where"),
    [
        (LONG, {"age": "C3:C", "year": "B3:B", "mx": "D3:D"}, {"land": "b"}),
        (LONG, {"age": "$c$3:$c$406", "year": "B406:B3", "mx": "D3:D406"}, {"A": "B"}),
        (turned(LONG[1:-2]), {"age": "B3:3", "year": "B2:2", "mx": "B4:4"}, {"Land": "B"}),
        (turned(LONG[1:-2]), {"age": "B3:3", "year": "B2:2", "mx": "B4:4"}, {"1:1": "B"}),
        (WIDE, {"age": "A2:A", "year": "B1:AZ1", "mx": "B2:AZ"}, None),
        (WIDE, {"age": "A2:A102", "year": "B1,C1", "mx": "B2:B102,C2:C102"}, None),
        (turned(WIDE), {"age": "B1:CX1", "year": "A2:A3", "mx": "B2:CX3"}, None),
    ],
)
def test_no_word_decides_anything(save, rows, cells, where):
    surface = lt.read_surface(save(rows), "female", cells=cells, where=where)
    assert surface.period_expectancy().to_dict() == pytest.approx({2001: 50, 2002: 25})
    assert surface.sex == "female"
    table = lt.read_table(save(rows), year=2002, cells=cells, where=where)
    assert table.expectancy() == pytest.approx(25)


def test_cohorts_units_and_sheets():
    book = {"a": [["Nothing"]], "Bob's": [[age, 20] for age in AGES]}
    for cells, sheet in ({"mx": "B:B"}, "bob's"), ({"mx": "'Bob''s'!B:B"}, None):
        cells |= {"age": "A:A"}
        table = lt.read_table(workbook(book), cohort=1900, cells=cells, sheet=sheet, per=1000)
        assert (table.expectancy(), table.name[-9:]) == (pytest.approx(50), "born 1900")
    with pytest.raises(lt.MortalityError, match="which sheet"):
        lt.read_table(workbook(book), cells={"age": "A:A", "mx": "B:B"})
    born = {"age": "A2:A", "cohort": "B1:C1", "mx": "B2:C"}
    assert lt.read_table(text(WIDE), cohort=2002, cells=born).expectancy() == pytest.approx(25)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"age": "A2:A"}, "needs a range for age, one for qx"),
        ({"age": "A2:A", "rate": "B2:B"}, "takes the keys"),
        ("A2:B", "takes the keys"),
        ({"age": "A2:A", "mx": "B2-B102"}, "not a range"),
        ({"age": "A2:A", "mx": ""}, "not a range"),
        ({"age": "A2:A", "mx": "K2:K"}, "outside the file, of 102 rows and 3 columns"),
        ({"age": "A2:A101", "mx": "B2:B102"}, "does not fit"),
        ({"age": "A:A", "mx": "B:B"}, r"'lx' on line 1 of the file \(cell A1\) is not an age"),
        ({"age": "A2:A", "mx": "B2:C"}, "duplicate"),
        ({"age": "A2:A", "year": "A1", "mx": "B2:B"}, "'lx'.* is not a year"),
        ({"age": "A2:A", "mx": "A2:A"}, r"'100\+' .*\(cell A102\) is not a number"),
        ({"age": "A2:A40", "mx": "B2:B40"}, "stops at age 38"),
    ],
)
def test_ranges_and_values_are_checked(cells, message):
    with pytest.raises(lt.MortalityError, match=message):
        lt.read_table(text(WIDE), cells=cells)


@pytest.mark.parametrize(
    ("title", "heading"), [("Compared with men", "qx"), ("Table", "qx M"), ("Select", "ex")]
)
def test_a_named_column_is_obeyed(title, heading):
    rows = [[title], ["Age", heading], *zip(AGES, [*rates()[:-1], 1], strict=True)]
    table = lt.read_table(text(rows), "female", columns={"age": "Age", "qx": heading})
    np.testing.assert_allclose(table.to_frame().qx[:-1], rates()[:-1])
    assert table.sex == "female"


def test_a_named_column_does_not_relabel_rows_of_the_other_sex():
    rows = [["Sex", "Age", "mx"], *(["Men", age, 0.02] for age in AGES)]
    with pytest.raises(lt.MortalityError, match=r"only for male.*cells="):
        lt.read_table(text(rows), "female", columns={"mx": "mx"})


def table_of(words):
    return _table(_parser().parse_args(words))


def round_trip(capsys, path, options):
    """The first and the last command that inspect prints give the same table."""
    args = _parser().parse_args(["inspect", str(path), *shlex.split(options)])
    args.run(args)
    commands = re.findall(r"(?m)^lifetools (table .*)", capsys.readouterr().out)
    assert "--cells" in commands[-1]
    guessed, told = (table_of(shlex.split(commands[k])) for k in (0, -1))
    np.testing.assert_allclose(told.to_frame(), guessed.to_frame(), rtol=1e-9)
    assert told.sex == guessed.sex


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_round_trip_on_layouts(capsys, tmp_path, name):
    (path := tmp_path / "file").write_bytes(content(name))
    round_trip(capsys, path, _as_options(LAYOUTS[name][1]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "options"),
    [row[:2] for row in EXPECTED if row[2][0].isdigit() and "--cells" not in row[1]],
)
def test_round_trip_on_cases(capsys, monkeypatch, file, options):
    monkeypatch.chdir(CASES)
    round_trip(capsys, file, options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "hmd/SWE.fltper_1x1.txt --year 1900",
        "hmd/SWE.bltcoh_1x1.txt",
        "hmd/SWE.Mx_1x1.txt",
        "hmd/SWE.Deaths_1x1.txt --exposures hmd/SWE.Exposures_1x1.txt",
        "hmd/FRATNP.cMx_1x1.txt",
        "hmd/USA.fltper_5x1.txt",
        "un/mxM5.txt --where country=Mexico --year 2017",
        "ons/uk_ppp_2020based_qx.xlsx",
        "ons/national_life_tables.xlsx",
        "nchs/US2004_Table01_total_original.xls",
        "nchs/us2004_qx_original_6groups.dat",
        "ssa/CohLifeTables_F_Alt2_TR2025.csv",
        "ssa/DeathProbsE_F_Alt2_TR2025.csv",
        "offices/destatis_2020-2022.csv",
        "offices/insee_t69_quotients.xlsx",
        "offices/insee_t69_survivors.xlsx",
        "offices/statbel.xls",
        "offices/abs_2011-2013.xls",
        "offices/statcan_13100710.csv",
        "offices/hld_india.csv --sex female",
        "offices/eurostat_demo_r_magec.csv.gz --exposures offices/eurostat_demo_r_d2jan.csv.gz",
    ],
)
def test_round_trip_on_publishers_files(capsys, monkeypatch, reference, command):
    monkeypatch.chdir(reference)
    monkeypatch.setattr(_choose, "read_sheets", cache(_choose.read_sheets))  # it is opened thrice
    round_trip(capsys, *command.partition(" ")[::2])


def test_deaths_and_exposures_on_sheets_of_a_real_workbook(reference):
    content = (reference / "offices/ons_deaths_populations.xlsx").read_bytes()
    cells = {"age": "A3:A", "year": "B2:2", "deaths": "B3:BC", "exposure": "'EW female pops'!B3:BC"}
    table = lt.read_table(
        io.BytesIO(content), "female", 2014, cells=cells, sheet="EW female deaths"
    )
    assert table.expectancy() == pytest.approx(83.20, abs=0.03)
