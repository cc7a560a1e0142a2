"""Results against closed forms and against the program; and bad input."""

import copy
import csv
import html
import math
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import knotwork

CUBIC = dict(problem_exact="x^3 + 2*x*y", adapt_max_steps=0)


def read_csv(path):
    with open(path, newline="") as file:
        return {name: np.array([float(entry or "nan") for entry in column]) for name, *column in zip(*csv.reader(file))}


def test_the_l_shape_has_its_known_energy_and_values():
    run = knotwork.solve("lshape", space_degree=4, adapt_rtol=1e-5, quantity="energy")
    energy = run.quantities["energy"]
    with pytest.raises(KeyError, match=r"run.quantity\('mean'\)"):
        run.quantities["mean"]
    # |grad u|^2 = 4/9 r^(-2/3), integrated along r and then over six eighths of a square
    nodes, weights = np.polynomial.legendre.leggauss(30)
    exact = math.pi / 4 * weights @ np.cos((nodes + 1) * math.pi / 8) ** (-4 / 3)
    assert energy.guaranteed and energy.lower <= exact <= energy.upper and energy.upper - energy.lower < 1e-8
    assert_allclose(run([[-0.5, 0.5]]), [0.5 ** (1 / 3)], rtol=1e-5)
    assert run.bound.guaranteed
    assert run.history["error_energy"][-1] <= run.bound.value == run.history["bound"][-1] <= 1e-5 * math.sqrt(exact)
    assert run.history["dofs"].dtype == np.int64 and "tolerance" in run.reason


def test_a_solve_is_the_programs_run(build, capfd):
    program = subprocess.run([build / "knotwork", "heat-loss", "-adapt_rtol", "1e-3", "-quantity", "flux_1,max",
                              "-output", "theirs"], capture_output=True, text=True, check=True)
    run = knotwork.solve("heat-loss", adapt_rtol=1e-3, quantity=["flux_1", "max"], output=Path("ours"))
    assert capfd.readouterr() == ("", "")
    assert {path.name for path in Path("ours").iterdir()} == {path.name for path in Path("theirs").iterdir()}
    theirs = read_csv("theirs/history.csv")
    assert list(run.history) == list(theirs)
    for name in theirs:
        assert_array_equal(run.history[name], (read_csv("ours/history.csv") if "seconds" in name else theirs)[name])
    with open("theirs/quantities.csv") as file:
        assert {row["name"]: float(row["value"]) for row in csv.DictReader(file)} == \
            {name: quantity.value for name, quantity in run.quantities.items()}
    assert run.log.split("Stopped")[1].replace("ours", "theirs") == program.stdout.split("Stopped")[1]


def test_points_keep_their_shape():
    run = knotwork.solve(**CUBIC)
    points = np.random.default_rng(1).random((3, 4001, 2))[:, ::-1]
    x, y = points[..., 0], points[..., 1]
    assert_allclose(run(points), x**3 + 2 * x * y, atol=1e-11)
    assert_allclose(run.gradient(points), np.stack([3 * x**2 + 2 * y, 2 * x], axis=-1), atol=1e-10)
    assert isinstance(run([1, 1]), float) and run([1, 1]) == pytest.approx(3)
    assert run(np.empty((0, 2))).shape == (0,)
    for bad in ([0.5], [[0.1, 0.2, 0.3]], 0.5, [2, 2], [math.nan, 0], [math.inf, 0]):
        with pytest.raises(knotwork.InputError):
            run(bad)


def test_in_1d_points_need_no_axis():
    run = knotwork.solve(geometry="interval", problem_exact="x^2", adapt_max_steps=0)
    assert run(0.5) == pytest.approx(0.25)
    assert_allclose([run([0.5, 1]), run([[0.5], [1]])], [[0.25, 1]] * 2)
    assert run([0.5]).shape == (1,)
    assert_allclose(run.gradient([0.5, 1]), [[1], [2]])


def test_probes_and_further_quantities():
    Path("sensors.csv").write_text('name,x,y\n"inlet, top",0.5,1\n7,1,0\n')
    run = knotwork.solve(**CUBIC, probe="sensors.csv", probe_line=np.array([[0, 0], [1, 0]]), probe_line_points=5)
    assert list(run.probes["name"]) == ["inlet, top", "7"]
    assert_allclose(run.probes["u"], [1.125, 1])
    assert_allclose(run.probe_line["u"], np.linspace(0, 1, 5) ** 3, atol=1e-12)
    assert run.quantities == {}
    assert run.quantity("integral").value == pytest.approx(0.75)
    assert run.quantity("max").place == pytest.approx((1, 1))
    with pytest.raises(knotwork.InputError, match="flux_9"):
        run.quantity("flux_9")


def test_values_are_spelt_as_options():
    Path("my case.opts").write_text("-problem_exact x\n-adapt_max_dofs 1\n")
    run = knotwork.solve(Path("my case.opts"), problem_exact="-y", geometry_box=(0, np.float32(2), -1 / 3, 1),
                         space_degree=[1, 2], space_cells=np.int64(2), adapt_max_dofs=None, adapt_max_steps=0,
                         geometry_view=False, probe=[(2, -1 / 3)])
    assert list(run.history["dofs"]) == [12]
    assert run.probes["y"][0] == -1 / 3 and run.probes["u"][0] == pytest.approx(1 / 3)
    for bad in (lambda x: x, {1: 2}, [[[1]]], 1j):
        with pytest.raises(TypeError, match="problem_source"):
            knotwork.solve(problem_source=bad)


@pytest.mark.parametrize("options, message", [
    (dict(space_degre=2), "did you mean -space_degree"), (dict(space_degree=2.5), "space_degree"),
    (dict(problem_source="sin("), "problem_source"), (dict(problem_source=""), "needs a value"),
    (dict(problem_source="1\0+x"), "null"), (dict(problem_diffusion=-1), "positive"),
    (dict(problem_source="log(x - 0.5)"), "NaN at x"), (dict(geometry="missing.msh"), "missing.msh"),
    (dict(pc_type="nonsense"), "nonsense"), (dict(adapt_tol=math.nan), "adapt_tol"),
    (dict(sweep="space_degree=2/3"), "loop"), (dict(log_view=True), "only the program"),
    (dict(on_error_abort=True), "only the program"), (dict(help=True), "only the program"), ({}, "needs")])
def test_bad_input_is_named_and_harms_nothing(options, message, capfd):
    with pytest.raises(knotwork.InputError, match=message) as caught:
        knotwork.solve(**options)
    assert isinstance(caught.value, ValueError)
    assert capfd.readouterr() == ("", "")
    assert knotwork.solve(**CUBIC)([1, 1]) == pytest.approx(3)


def test_a_failure_is_no_input_error():
    with pytest.raises(knotwork.Error, match="linear solver failed") as caught:
        knotwork.solve("lshape", pc_type="none", ksp_max_it=1)
    assert not isinstance(caught.value, ValueError)
    with pytest.raises(knotwork.Error, match="cannot write"):
        knotwork.solve(**CUBIC).save("no/such/folder.h5")


def test_no_option_outlives_its_solve():
    def history(**options):
        run = knotwork.solve("lshape", adapt_max_steps=2, **options)
        return [run.history[name].tolist() for name in ("dofs", "iterations", "estimator")], "KSP" in run.log

    plain = history()
    other = history(pc_type="jacobi", ksp_monitor=True, space_degree=2, mark_theta=0.9)
    assert other[0] != plain[0] and other[1]
    assert history() == plain
    with pytest.raises(knotwork.Error):
        history(pc_type="none", ksp_max_it=1)
    assert history() == plain


def test_warnings_and_progress(capsys):
    with pytest.warns(knotwork.RunWarning, match="tolerance|rtol") as caught:
        run = knotwork.solve("lshape", adapt_rtol=1e-9, adapt_max_steps=1, pc_type="lu", verbose=True)
    assert run.warnings == [str(warning.message) for warning in caught] and caught[0].filename == __file__
    assert capsys.readouterr().out == run.log and "Stopped" in run.log


def test_a_saved_run_loads_whole_and_goes_on():
    run = knotwork.solve("lshape", adapt_max_steps=3, quantity="integral")
    run.save("solution.h5")
    loaded = knotwork.load(Path("solution.h5"))
    assert loaded.reason is None and loaded([-0.3, 0.4]) == run([-0.3, 0.4])
    for name, column in run.history.items():
        assert_array_equal(loaded.history[name], column)
    assert loaded.quantities["integral"][:3] == pytest.approx(run.quantities["integral"][:3])
    assert len(knotwork.solve(restart="solution.h5", adapt_max_steps=4).history["dofs"]) == 5
    Path("other.h5").write_text("no HDF5")
    for bad in ("other.h5", "missing.h5"):
        with pytest.raises(knotwork.InputError, match=bad):
            knotwork.load(bad)
    with pytest.raises(TypeError, match="save"):
        copy.copy(run)


def test_the_first_releases_files_load():
    paths = sorted((Path(__file__).parents[2] / "tests/data/solution").rglob("*.h5"))
    assert paths
    for path in paths:
        run = knotwork.load(path)
        assert np.isfinite(run.sample().values).all() and run.history["dofs"][-1] > 0


def test_a_notebook_shows_the_report():
    run = knotwork.solve(**CUBIC, quantity="mean")
    run.save("solution.h5")
    for shown in (run, knotwork.load("solution.h5")):
        frame = re.fullmatch(r'<iframe [^<>]*sandbox="allow-scripts" srcdoc="([^"<>]*)"[^<>]*></iframe>',
                             shown._repr_html_())
        shown.report("page.html")
        assert html.unescape(frame[1]) == Path("page.html").read_text() and "mean" in frame[1]
        assert shown([1, 1]) == pytest.approx(3) and "49 dofs" in repr(shown)
