import csv
import json
import shlex
import subprocess
import sys
from fractions import Fraction

import pytest
from checks import assert_agree, assert_holds

import halfline as hl
from halfline.cli import main, options
from halfline.routes.choice import METHODS


@pytest.mark.parametrize("name", options.EXAMPLES)
@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_the_examples_of_the_help(run, capsys, name, form):
    out = run(f"{name} {options.EXAMPLES[name]} --format {form}")
    if form == "json":
        assert hl.from_json(out)["quantity"] == name
    if form == "csv":
        assert len({len(row) for row in csv.reader(out.splitlines())}) == 1
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert options.EXAMPLES[name] in capsys.readouterr().out


def test_count_in_each_format(run):
    line, law = (
        "count --alpha 7/10 --time 1.5 --initial '(1, 2)' --digits 30",
        hl.TASEP(0.7).at(1.5, (2, 1)).count_distribution(digits=30),
    )
    table = run(line).splitlines()
    assert table[1].split() == ["2", str(law.pmf[0])]
    assert [row.split() for row in table[-3:-1]] == [["mean", str(law.mean())], ["variance", str(law.var())]]
    document = json.loads(run(line + " --format json"))
    assert document["version"] == 1
    assert document["parameters"] == {
        "alpha": "7/10",
        "q": "0",
        "gamma": "0",
        "t": "3/2",
        "initial": [2, 1],
        "digits": 30,
        "method": "auto",
    }
    rows = list(csv.DictReader(run(line + " --format csv").splitlines()))
    for ball, member, row in zip(law.pmf, document["pmf"], rows, strict=True):
        assert (member["mid"], member["rad"]) == (row["probability"], row["radius"])
        assert abs(Fraction(member["mid"]) - ball.mid) + ball.rad <= Fraction(member["rad"]) <= ball.mid / 10**30


def test_single_values(run):
    law = hl.TASEP(1).at(2)
    assert run("probability --alpha 1 -t 2 --sites 4,2,1").strip() == str(law.probability((4, 2, 1)))
    assert run("probability '()' --alpha 1 -t 2").strip() == str(law.probability(()))
    assert "not certified" not in run("probability 1 --alpha 1 -t 0.2 --q 2 --method contour")
    value = hl.from_json(run("survival '{1: 3, 2: 1}' --alpha 1 -t 2 --count 2 --format json"))["value"]
    assert_agree(value, law.survival({1: 3, 2: 1}, count=2))
    assert_holds(hl.from_json(run("density 2,4..5 --alpha 1 -t 0 --initial 4 --format json"))["density"][1], 1)
    samples = json.loads(run("sample 5 --alpha 1 -t 2 --format json"))
    assert [tuple(x) for x in samples["samples"]] == law.sample(5, seed=samples["parameters"]["seed"])


@pytest.mark.parametrize("command", ["count", "position 1", "height 2", "density 1..5", "sample"])
def test_plots_as_png(run, tmp_path, command):
    run(f"{command} --alpha 1 --time 3 --plot picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("count -t 3 --with-limit", "α = 1, t = 3"),
        ("position 1 -t 3 --log", "position of particle 1"),
        ("sample -t 3", "site"),
        ("simulate 20 -t 3 --initial periodic:2", "from periodic:2"),
        ("entered -t 1..3", "variance"),
        ("density 1..3 -t 1..2 --log", "t = 2"),
        ("count --more-than 1 -t 1..3", "probability"),
    ],
)
def test_plots(run, tmp_path, command, label):
    run(f"{command} --alpha 1 --plot picture.svg")
    assert label in (tmp_path / "picture.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("count --alpha 0,7 --time 1", 2, "decimal comma"),
        ("count --alpha -1/2 --time 1", 2, "alpha must not be negative"),
        ("count --alpha 1", 2, "--time"),
        ("", 2, "COMMAND"),
        ("count --alpha 1 --time 1e12", 1, "--limit time=VALUE"),
        ("count --alpha 1 --time 30 --method pfaffian --limit particles=3", 1, "particles"),
        ("count --alpha 1 --time 1 --limit size=3", 2, "size is no limit"),
        ("count --alpha 1 --time 1 --q 1 --method pfaffian", 2, "--method krylov works"),
        ("count --alpha 1 --time 1 --initial 2,2", 2, "repeated"),
        ("count --alpha 1 --time 1 --plot missing/a.png", 2, "does not exist"),
        ("count --alpha 1 --time 1 --plot a.txt", 2, "suffix"),
        ("probability 1.5 --alpha 1 --time 1", 2, "integer"),
        ("survival 1,2 --alpha 1 --time 1", 2, "LABEL:SITE"),
        ("density 9..1 --alpha 1 --time 1", 2, "backwards"),
        ("density 1-5 --alpha 1 --t 1", 2, "as 1..5"),
        ("count --alpha 1 --time 1,000", 2, "or '1000'"),
        ("count --alhpa 1 --time 1", 2, "--alhpa is no option"),
        ("count --alpha 1 --time 1 --limit memory=16GB", 2, "must be an integer, not '16GB'"),
        ("--alpha 1 --time 2 height 5", 2, "halfline height 5 --alpha 1 --time 2"),
        ("density --alpha 1 --time 2 1 2 3", 2, "SITES is required, straight after the command"),
        ("density 1 --sites 2 --alpha 1 --time 2", 2, "not both"),
        ("height 1 2 --alpha 1 --time 2", 2, "must be an integer"),
        ("count --alpha 1 --time 1,5", 2, "write '1.5'; for two values write --time 1 5"),
        ("count --alpha 1 --time 1..1e9", 1, "--limit time=VALUE"),
        ("count --alpha 1 --time ''", 2, "--time needs a number"),
        ("count --alpha 1 --time 1 --initial periodic:2", 2, "use halfline entered"),
        ("sample --alpha 1 --time 1 --initial bernoulli:0.3", 2, "use halfline simulate"),
        ("sample 2 --alpha 1 --time 1..3", 2, "one time"),
        ("entered --alpha 1 --time 1 --initial bernoulli:1.5", 2, "at most 1"),
        ("entered --alpha 1 --time 1 --initial periodic", 2, "periodic:2"),
        ("occupation 2,3 --alpha 1 --time 1", 2, "SITE:STATE"),
        ("occupation 2:1,2.0:0 --alpha 1 --time 1", 2, "repeated"),
        ("covariance 2 --alpha 1 --time 1", 2, "two sites"),
        ("covariance 2 3 --alpha 1 --time 1 --plot a.png", 2, "--time 1..10"),
        ("count --alpha 1 --time 1 --log", 2, "add --plot"),
        ("count --alpha 1 --time 1 --equals 1 --at-most 2", 2, "not allowed"),
        ("count --alpha 1 --time 1..3 --log-time", 2, "--log-time is about the picture"),
        ("count --alpha 1 2 --time 3 --log-time --plot a.png", 2, "needs several times"),
        ("count --alpha 1 2 --time 3 --with-limit --plot a.png", 2, "--alpha has several"),
        ("height 5 --alpha 1 --q 1/2 --time 1e6 --with-limit --plot a.png", 2, "beyond site 1"),
        ("density 5 --alpha 1 --q 1 --time 1e6 --with-limit --plot a.png", 2, "q < 1"),
        ("density 5 --alpha 1 --time 3 --given-count 2 --with-limit --plot a.png", 2, "--given-count"),
        ("simulate --alpha 1 --time 3 --times 1 --with-limit --plot a.png", 2, "draws one time"),
        ("limit --alpha 1 --time 3 --site 0", 2, "--site must be positive"),
        ("count --alpha 1 -1 --time 3", 2, "alpha must not be negative"),
        ("count --alpha 1..2000 --q 1..2000 --time 1..2000", 1, "points in the grid"),
        ("sample 2 --alpha 1 --q 0 1 --time 1", 2, "one value of each rate"),
        ("density --alpha 0.3 0.5 --time 2", 2, "SITES is required"),
        ("kpz GXE", 2, "GOE, GUE"),
        ("kpz GOE --quantiles 0 0.5", 2, "between 0 and 1"),
    ],
)
def test_an_error_is_one_line(run, line, status, cause):
    (message,) = run(line, status).splitlines()
    assert cause in message


@pytest.mark.parametrize(
    ("line", "usual"),
    [
        ("density 1 2 3 --alpha 1 -t 2 --initial 2 4 6", "density 1..3 --alpha 1 -t 2 --initial 2,4,6"),
        ("density --sites 1 2 --alpha 1 -t 2", "density 1,2 --alpha 1 -t 2"),
        ("height --alpha 1 --time 2 3", "height 3 --alpha 1 --time 2"),
        ("probability --alpha 1 --time 2 --initial 1 3,1", "probability 3,1 --alpha 1 --time 2 --initial 1"),
        ("density --time 2 --alpha 1 1..3", "density 1..3 --alpha 1 --time 2"),
        ("height 2 --alpha '1 / 2' --g 1 --time 1", "height 2 --alpha 0.5 --gamma 1 --time 1"),
        ("sample --seed 1 --alpha 1 --time 2 3", "sample 3 --seed 1 --alpha 1 --time 2"),
        ("count --a 1 --m auto --l memory=1e9 -t '1 / 2'", "count --alpha 1 -t 0.5"),
    ],
)
def test_other_ways_to_write_a_command(run, line, usual):
    assert run(line) == run(usual)


def test_a_word_that_could_be_a_site_or_the_size_is_pointed_out(capsys):
    assert main(shlex.split("sample --alpha 0 --time 0 --initial 2 4")) == 0
    out, err = capsys.readouterr()
    assert len(out.splitlines()) == 5
    assert err == "halfline: warning: 4 is taken as the size; two sites are --initial 2,4\n"


def test_a_word_that_could_be_a_rate_or_the_size_is_pointed_out(run, capsys):
    assert main(shlex.split("simulate --time 0 --alpha 1 4")) == 0
    out, err = capsys.readouterr()
    assert "runs      4" in out
    assert "4 is taken as the size" in err
    assert run("simulate --alpha 1 4 --time 0").split()[:2] == ["alpha", "mean"]


def test_the_help_names_every_method(capsys):
    with pytest.raises(SystemExit):
        main(["count", "--help"])
    assert ", ".join(METHODS) in " ".join(capsys.readouterr().out.split())


def test_a_negative_radius_is_refused():
    with pytest.raises(ValueError, match="rad must not be negative"):
        hl.from_json('{"version": 1, "value": {"mid": "1", "rad": "-1e-9", "digits": 5, "certified": true}}')


def test_tiny_moments_are_bounded(run):
    document = hl.from_json(run("position 100 --alpha 1/2 -t 5 --format json"))
    assert 0 in document["mean"]
    assert 0 < document["mean"].rad < 1e-100


def test_csv_has_no_notice_on_the_contour_integral(capsys):
    assert main(shlex.split("probability 1 --alpha 1 --q 1/5 -t 1 --method contour --format csv")) == 0
    assert not capsys.readouterr().err


def test_an_exact_zero_in_csv(run):
    assert "probability,0," in run("probability 1 --initial 2,1 --alpha 1 --q 1/5 -t 1 --method contour --format csv")


def test_a_closed_pipe_is_no_error_message_and_keeps_the_picture(tmp_path):
    line = f"{sys.executable} -m halfline sample 100000 --alpha 1 --time 5 --plot p.png | head -1"
    done = subprocess.run(line, shell=True, capture_output=True, text=True, check=True, cwd=tmp_path)
    assert (done.stdout.split(), done.stderr) == (["sample", "sites"], "")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_csv_stays_clean_with_standard_error_closed():
    line = f"{sys.executable} -m halfline sample --alpha 0 --time 0 --format csv --initial 2 1 2>&-"
    done = subprocess.run(line, shell=True, capture_output=True, text=True, check=True)
    assert done.stdout == "sample,sites\n1,2\n"
