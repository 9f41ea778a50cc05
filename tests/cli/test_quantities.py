"""The command gives what the library gives: statistics, limit laws, simulations, several times and long tables."""

import csv
import json
import math
import re
import shlex
from itertools import product

import pytest
from checks import assert_agree, assert_holds

import halfline as hl
from halfline.cli import main


def csv_rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_statistics_of_a_law(run):
    def value(line):
        return hl.from_json(run(f"{line} --alpha 0.7 -t 2 --initial periodic:2 --format json"))["value"]

    law = hl.TASEP(0.7).at(2, hl.Periodic(2))
    assert_agree(value("occupation 2:1 3:0"), law.occupation({2: 1, 3: 0}))
    assert_agree(value("covariance 1 3"), law.height_covariance(1, 3))
    assert_agree(value("entered --equals 1"), law.entered_probability(1))
    assert_agree(value("height 3 --equals -1"), law.height_distribution(3).probability(-1))
    assert_agree(value("entered --at-most 1"), law.entered_distribution().cdf(1))
    assert_agree(value("entered --more-than 9"), law.entered_distribution().sf(9))


def test_heights_and_densities_given_the_count(run):
    law, line = hl.TASEP(0.7).at(2), "--alpha 0.7 -t 2 --given-count 2 --format json"
    height, density = (hl.from_json(run(f"{command} {line}")) for command in ("height 3", "density 1..2"))
    assert height["parameters"]["given_count"] == density["parameters"]["given_count"] == 2
    assert_agree(height["pmf"][-1], law.survival({2: 2}, given_count=2))
    assert_agree(density["density"][0], 1 - law.survival({2: 1}, given_count=2), 14)


def test_limit_laws(run):
    limit = hl.from_json(run("limit --alpha 1/2 -t 16000 --format json"))
    assert_holds(limit["centre"], 4000)
    assert_holds(limit["scale"], 10)
    assert run("kpz gse --digits 4").splitlines()[1].split() == ["variance", "0.5177"]
    table = hl.from_json(run("kpz flat:1/2 --x -1 0.5 --format json"))
    assert table["x"] == ["-1", "1/2"]
    assert_agree(table["sf"][1], hl.kpz.flat(0.5).sf(0.5))
    (quantile,) = hl.from_json(run("kpz empty:inf --quantiles 0.1 --format json"))["quantile"]
    assert_agree(quantile, hl.kpz.empty(math.inf).ppf(0.1))
    assert run("kpz baik_rains --digits 5").splitlines()[1].split() == ["variance", "1.1504"]
    (density,) = hl.from_json(run("kpz half_space:1/2:inf:-1 --x 2 --format json"))["pdf"]
    assert_agree(density, hl.kpz.half_space(0.5, math.inf, -1).pdf(2))
    assert not hl.from_json(run("kpz half_space:1/4:1 --digits 2 --format json"))["mean"].certified


def test_a_simulation_can_be_repeated_from_its_output(run):
    line, law = "simulate 200 --alpha 1 --q 1/2 -t 5", hl.ASEP(1, 0.5).at(5)
    table = run(f"{line} --sites 1 2")
    assert run(f"{line} --sites 1 2 --seed {table.split()[-1]}") == table
    rows = csv_rows(run(f"{line} --sites 1 2 --seed 1 --format csv"))
    assert [float(row["density"]) for row in rows] == law.simulate(200, [1, 2], seed=1).density.tolist()
    rows = csv_rows(run(f"{line} --seed 1 --format csv"))
    mean = sum(int(row["entered"]) * float(row["frequency"]) for row in rows)
    assert mean == pytest.approx(law.simulate(200, seed=1).entered.mean())


def test_a_simulation_at_several_times(run):
    line = "simulate 100 --alpha 1 --initial bernoulli:1/2 --time 6 --times 2 4 --seed 1"
    found = hl.TASEP(1).at(6, hl.Bernoulli(0.5)).simulate(100, [3], seed=1, times=[2, 4])
    assert hl.from_json(run(f"{line} --sites 3 --format json"))["heights_at"] == found.heights_at.tolist()
    rows = csv_rows(run(f"{line} --sites 3 --format csv --plot a.png"))
    assert [(row["t"], float(row["density"])) for row in rows[:2]] == list(
        zip("24", found.density_at.flat, strict=True)
    )
    rows = csv_rows(run(f"{line} --format csv --plot a.png --log-time"))
    assert [row["t"] for row in rows] == ["2", "4", "6"]
    assert float(rows[2]["covariance"]) == pytest.approx(float(rows[2]["variance"]))
    assert "one --time" in run("simulate --alpha 1 --time 5 6 --times 2", 2)


def test_moments_against_time(run):
    line, law = "count --alpha 0.7 --time 0,0.5,..,2", hl.TASEP(0.7).at(1.5).count_distribution()
    moments = [law.mean(), law.var(), law.skew(), law.kurtosis()]
    header, start, *rows = (row.split() for row in run(line).splitlines())
    assert (header, start) == (["t", "mean", "variance", "skewness", "kurtosis"], ["0", "0", "0", "-", "-"])
    assert rows[2] == ["1.5", *map(str, moments)]
    document = hl.from_json(run(f"{line} --format json"))
    assert document["t"] == document["parameters"]["t"] == ["0", "1/2", "1", "3/2", "2"]
    assert document["skewness"][0] is None
    row = csv_rows(run(f"{line} --format csv"))[3]
    for name, moment in zip(header[1:], moments, strict=True):
        assert_agree(document[name][3], moment)
        assert moment in hl.Ball(row[name], row[f"{name}_radius"])


def test_other_quantities_against_time(run):
    rows = [row.split() for row in run("density 1 2 --alpha 1 --time 3 1/3").splitlines()]
    assert [row[:2] for row in rows] == [["t", "site"], ["3", "1"], ["3", "2"], ["1/3", "1"], ["1/3", "2"]]
    assert rows[4][2] == str(hl.TASEP(1).at("1/3").density([1, 2])[1])
    assert run("probability '()' --alpha 1 --time 1..2 --digits 3").split()[2:] == ["1", "0.368", "2", "0.135"]


def test_lists_of_rates(run):
    line = "count --equals 1 --alpha 0.2,0.4,..,0.6 --q 0 1/2 --time 1 2"
    rows, document = csv_rows(run(f"{line} --format csv")), hl.from_json(run(f"{line} --format json"))
    grid = list(product(("0.2", "0.4", "0.6"), ("0", "0.5"), ("1", "2")))
    assert [(row["alpha"], row["q"], row["t"]) for row in rows] == grid
    assert (document["parameters"]["q"], document["parameters"]["gamma"]) == (["0", "1/2"], "0")
    for (alpha, q, t), probability in zip(grid, document["probability"], strict=True):
        assert_agree(probability, hl.ASEP(alpha, q).at(t).count_probability(1))
    assert run("count --alpha 1 --gamma 0 1 --time 1 --digits 3").split()[:2] == ["gamma", "mean"]


def test_a_long_table_leaves_out_its_negligible_ends(run):
    line = "count --alpha 1 --time 10000"
    short, whole = run(line), run(f"{line} --all-rows")
    length = len(hl.TASEP(1).at(10000).count_distribution().support)
    assert "below 1e-15; --all-rows shows them" in short
    assert len(short.splitlines()) < 200 < 2000 < length == len(whole.splitlines()) - 5
    assert set(short.splitlines()[:-5]) <= set(whole.splitlines())
    assert len(csv_rows(run(f"{line} --format csv"))) == len(json.loads(run(f"{line} --format json"))["pmf"]) == length


def test_every_format_says_when_the_laguerre_route_leaves_rows_out(run, capsys):
    line = "count --alpha 1 --q 1/2 --time 100 --digits 3 --method laguerre"
    (notice,) = re.findall(r"Left out: .* below 1e-\d+; ", table := run(line))
    assert f"{notice}--all-rows shows them" in table
    assert notice in run(f"{line} --format json")
    assert main(shlex.split(f"{line} --format csv")) == 0
    out, err = capsys.readouterr()
    assert f"{notice}--all-rows shows them" in err
    threshold, whole = float(notice.split()[-1][:-1]), csv_rows(run(f"{line} --all-rows --format csv"))
    assert threshold <= 1e-3
    assert whole[0]["count"] == "0"
    above = [row["count"] for row in whole if float(row["probability"]) > threshold]
    assert [row["count"] for row in csv_rows(out)] == above
