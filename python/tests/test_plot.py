"""Samples and pictures, against the areas, lengths and values that they must have."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import knotwork
from knotwork import _section

PEAK = dict(problem_exact="exp(-60*((x - 0.3)^2 + (y - 0.6)^2))", adapt_max_steps=5)


def area(section):
    a, b, c = section.triangles.swapaxes(0, 1)
    return np.abs(np.linalg.det(np.stack([(b - a)[:, :2], (c - a)[:, :2]], axis=1))).sum() / 2


def length(section):
    return np.linalg.norm(np.diff(section.lines, axis=1), axis=-1).sum()


@pytest.fixture
def pyplot():
    module = pytest.importorskip("matplotlib.pyplot")
    yield module
    module.close("all")


@pytest.mark.parametrize("space", ["absorbing", "tspline", "lr"])
def test_samples_cover_the_domain_with_the_solution(space):
    run = knotwork.solve(**PEAK, space_type=space)
    samples = run.sample(4)
    assert_allclose(samples.values, run(samples.points), atol=1e-12)
    assert area(_section.flat(samples)) == pytest.approx(1)
    # Each of the mesh's cells has one lower left corner.
    assert samples.lines[:, :, 0].all(axis=1).sum() == run.history["cells"][-1]
    for bad in (1, 17, -1, 2**32 + 3):
        with pytest.raises(knotwork.InputError):
            run.sample(bad)


@pytest.mark.parametrize("height", [0, 0.3, 0.5, 0.75, 3])
def test_a_cut_through_a_box_has_its_area_lines_and_values(height):
    run = knotwork.solve(geometry_box=[0, 1, 0, 3, 0, 2], problem_exact="x + 2*y - z", space_cells=2, space_degree=1,
                         adapt_max_steps=0)
    section = _section.cut(run.sample(3), 1, height)
    x, z, u = section.triangles.reshape(-1, 3).T
    assert area(section) == pytest.approx(2)
    assert length(section) == pytest.approx(4 * 3)  # each of four cells has its own outline
    assert_allclose(u, x + 2 * height - z, atol=1e-9)


@pytest.mark.parametrize("example", ["smooth-1d", "ring", "fichera"])
def test_a_plot_has_three_panels(example, pyplot):
    run = knotwork.solve(example, adapt_max_steps=1)
    figure = run.plot()
    figure.savefig("run.png")
    mesh, solution, convergence = figure.axes[:3]
    assert mesh.has_data() and mesh.get_title().startswith("Mesh")
    assert solution.has_data() and solution.get_title().startswith("Solution")
    assert_array_equal(convergence.lines[0].get_data(), [run.history["dofs"], run.history["estimator"]])


def test_panels_and_planes_can_be_chosen(pyplot):
    run = knotwork.solve(geometry="cube", problem_exact="x", adapt_max_steps=0, space_degree=1)
    figure, ax = pyplot.subplots()
    assert run.plot("solution", ax=ax, x=0.25) is figure
    assert_allclose(ax.collections[0].get_array(), 0.25)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "z")
    for panels, keywords in [(["grid"], {}), ([], dict(x=2)), ([], dict(x=0, y=0)), ([], dict(w=0)), ([], dict(ax=ax))]:
        with pytest.raises(knotwork.InputError):
            run.plot(*panels, **keywords)


def test_steep_triangles_are_split_without_changing_the_picture():
    triangles = _section.graded(np.array([[[0, 0, 0], [1, 0, 2], [0, 1, 3]], [[1, 0, 2], [0, 1, 3], [1, 1, 5.0]]]), 10)
    assert np.ptp(triangles[..., 2], axis=1).max() <= 0.5
    assert area(_section.Section(triangles, None)) == pytest.approx(1)
    assert_allclose(triangles[..., 2], triangles[..., :2] @ [2, 3])


def test_only_plots_need_matplotlib(script):
    assert "needs Matplotlib" in script("""
        import sys
        sys.modules["matplotlib"] = None
        import knotwork
        try:
            knotwork.solve("lshape", adapt_max_steps=0).plot()
        except ImportError as error:
            print(error)""")
