// Adaptive finite elements with deal.II on two of Knotwork's speed cases, on one thread: continuous elements of the
// same degree, an assembled matrix, CG with Trilinos' algebraic multigrid, and the Kelly indicator.
//
//   baseline front2d|peak3d TARGET_H1_ERROR
//
// The clock runs from the coarse mesh to the first solve that meets the target, and stops for the error norms.
#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/timer.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_refinement.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/error_estimator.h>
#include <deal.II/numerics/solution_transfer.h>
#include <deal.II/numerics/vector_tools.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

using namespace dealii;

namespace
{

// u = atan(100 (r - 0.7)), with r measured from (-0.05, -0.05).
struct Front final : Function<2> {
  static constexpr unsigned degree = 3, cells = 8;
  static constexpr double refined_fraction = 0.3, steepness = 100, radius = 0.7;
  const Point<2> centre{-0.05, -0.05};

  double value(const Point<2> &point, unsigned = 0) const override
  {
    return std::atan(steepness * (point.distance(centre) - radius));
  }

  Tensor<1, 2> gradient(const Point<2> &point, unsigned = 0) const override
  {
    const double r = point.distance(centre), s = steepness * (r - radius);
    return steepness / ((1 + s * s) * r) * (point - centre);
  }

  double Source(const Point<2> &point) const
  {
    const double r = point.distance(centre), s = steepness * (r - radius), slope = steepness / (1 + s * s);
    return 2 * s * slope * slope - slope / r;
  }
};

// u = exp(-100 r^2), with r measured from the middle of the cube.
struct Peak final : Function<3> {
  static constexpr unsigned degree = 2, cells = 4;
  static constexpr double refined_fraction = 0.15, steepness = 100;
  const Point<3> centre{0.5, 0.5, 0.5};

  double value(const Point<3> &point, unsigned = 0) const override
  {
    return std::exp(-steepness * point.distance_square(centre));
  }

  Tensor<1, 3> gradient(const Point<3> &point, unsigned = 0) const override
  {
    return -2 * steepness * value(point) * (point - centre);
  }

  double Source(const Point<3> &point) const
  {
    return steepness * (6 - 4 * steepness * point.distance_square(centre)) * value(point);
  }
};

template <typename Case> class Baseline
{
public:
  void Run(double target)
  {
    Timer clock;
    unsigned long dof_steps = 0;

    std::printf("step     cells      dofs iterations   error_h1  seconds\n");
    GridGenerator::subdivided_hyper_cube(mesh, Case::cells);
    dofs.distribute_dofs(element);
    solution.reinit(dofs.n_dofs());
    for (unsigned step = 0;; step++) {
      SetUp();
      Assemble();
      const unsigned iterations = Solve();
      clock.stop();

      const double error = Error();
      const unsigned long size = dofs.n_dofs();
      dof_steps += size;
      std::printf("%4u %9u %9lu %10u %10.3e %8.3f\n", step, mesh.n_active_cells(), size, iterations, error,
                  clock.wall_time());
      std::fflush(stdout);
      if (error <= target) {
        std::printf("result dofs=%lu error=%.3e seconds=%.3f dof_steps=%lu\n", size, error, clock.wall_time(),
                    dof_steps);
        return;
      }
      clock.start();
      Refine();
    }
  }

private:
  static constexpr int dim = Case::dimension;

  void SetUp()
  {
    constraints.clear();
    DoFTools::make_hanging_node_constraints(dofs, constraints);
    VectorTools::interpolate_boundary_values(mapping, dofs, 0, exact, constraints);
    constraints.close();

    DynamicSparsityPattern pattern(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
    matrix.reinit(pattern);
    load.reinit(dofs.n_dofs());
  }

  void Assemble()
  {
    FEValues<dim> values(mapping, element, QGauss<dim>(Case::degree + 1),
                         update_values | update_gradients | update_quadrature_points | update_JxW_values);
    const unsigned n = element.n_dofs_per_cell();
    FullMatrix<double> cell_matrix(n, n);
    Vector<double> cell_load(n);
    std::vector<Tensor<1, dim>> gradients(n);
    std::vector<types::global_dof_index> rows(n);

    for (const auto &cell : dofs.active_cell_iterators()) {
      values.reinit(cell);
      cell_matrix = 0;
      cell_load = 0;
      for (const unsigned q : values.quadrature_point_indices()) {
        const double weight = values.JxW(q), source = weight * exact.Source(values.quadrature_point(q));

        for (unsigned i = 0; i < n; i++) {
          gradients[i] = values.shape_grad(i, q);
          const Tensor<1, dim> weighted = weight * gradients[i];
          for (unsigned j = 0; j <= i; j++) cell_matrix(i, j) += weighted * gradients[j];
          cell_load(i) += source * values.shape_value(i, q);
        }
      }
      for (unsigned i = 0; i < n; i++)
        for (unsigned j = 0; j < i; j++) cell_matrix(j, i) = cell_matrix(i, j);
      cell->get_dof_indices(rows);
      constraints.distribute_local_to_global(cell_matrix, cell_load, rows, matrix, load);
    }
    matrix.compress(VectorOperation::add);
  }

  unsigned Solve()
  {
    TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    settings.elliptic = true;
    settings.higher_order_elements = true;
    settings.smoother_sweeps = 2;
    settings.aggregation_threshold = 0.02;
    TrilinosWrappers::PreconditionAMG multigrid;
    multigrid.initialize(matrix, settings);

    SolverControl control(1000, 1e-9 * load.l2_norm());
    constraints.set_zero(solution);
    SolverCG<Vector<double>>(control).solve(matrix, solution, load, multigrid);
    constraints.distribute(solution);
    return control.last_step();
  }

  // Like Knotwork, carry the solution over as the next first guess.
  void Refine()
  {
    Vector<float> indicators(mesh.n_active_cells());
    KellyErrorEstimator<dim>::estimate(mapping, dofs, QGauss<dim - 1>(Case::degree + 1), {}, solution, indicators);
    GridRefinement::refine_and_coarsen_fixed_number(mesh, indicators, Case::refined_fraction, 0);

    SolutionTransfer<dim> transfer(dofs);
    mesh.prepare_coarsening_and_refinement();
    transfer.prepare_for_pure_refinement();
    mesh.execute_coarsening_and_refinement();
    dofs.distribute_dofs(element);
    Vector<double> guess(dofs.n_dofs());
    transfer.refine_interpolate(solution, guess);
    solution.swap(guess);
  }

  double Error() const
  {
    Vector<double> errors(mesh.n_active_cells());
    VectorTools::integrate_difference(mapping, dofs, solution, exact, errors, QGauss<dim>(Case::degree + 2),
                                      VectorTools::H1_seminorm);
    return errors.l2_norm();
  }

  const Case exact{};
  const MappingCartesian<dim> mapping{};
  const FE_Q<dim> element{Case::degree};
  Triangulation<dim> mesh;
  DoFHandler<dim> dofs{mesh};
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix matrix;
  Vector<double> solution, load;
};

} // namespace

int main(int argc, char *argv[])
{
  char *rest = nullptr;
  const std::string name = argc == 3 ? argv[1] : "";
  const double target = argc == 3 ? std::strtod(argv[2], &rest) : 0;

  if ((name != "front2d" && name != "peak3d") || !(target > 0) || *rest) {
    std::fprintf(stderr, "usage: baseline front2d|peak3d TARGET_H1_ERROR, with a target above 0\n");
    return 2;
  }
  try {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, /* threads */ 1);
    if (name == "front2d") Baseline<Front>().Run(target);
    else Baseline<Peak>().Run(target);
  } catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
  return 0;
}
