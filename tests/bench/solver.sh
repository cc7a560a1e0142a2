#!/usr/bin/env bash
# The multigrid's iterations, and what its default stop costs in accuracy. Usage: solver.sh BUILD
. "$(dirname "$0")/common.sh"

# iterations ARGUMENT...: print the most CG iterations of any step, over gaps 1 and 2, on 1 and 2 ranks.
iterations() {
  local launcher gap most=0
  for launcher in "" "mpiexec -n 2"; do
    for gap in 1 2; do
      solve "$@" -space_gap $gap -ksp_rtol 1e-8 -error_norms none
      most=$(from_history "{ m = max(m, v(\"iterations\")) } END { print max($most, m) }")
    done
  done
  printf ' %9d' "$most"
}

printf '%3s %2s %9s %9s %9s\n' dim p "5 levels" "40 levels" adaptive
for entry in 2:lshape:front2d:{2..8} 3:fichera:peak3d:{2,3}; do
  IFS=: read -r dim graded adaptive degree <<<"$entry"
  [ "$dim" = 2 ] && origin="hypot(x, y) == 0" || origin="hypot(x, y, z) == 0"
  printf '%3d %2d' "$dim" "$degree"
  for times in 4 39; do
    iterations "$graded" -space_degree "$degree" -refine_where "$origin" -refine_times $times -adapt_max_steps 0
  done
  iterations "$bench/cases/$adaptive.opts" -space_degree "$degree" -adapt_max_dofs 2e4
  echo
done

# A restart with a changed problem solves on the saved mesh; a reaction of 0 * 1 changes nothing else.
printf '\n%-9s %8s %10s %13s %13s\n' case dofs iterations h1_change_% l2_change_%
for name in front2d peak3d ring2d corner2d; do
  files=history,solution solve "$bench/cases/$name.opts" -error_norms last
  read -r count h1 l2 < <(from_history 'END { print v("iterations"), v("error_h1"), v("error_l2") }')
  solve -restart "$scratch/solution.h5" -problem_reaction "0 * 1" -ksp_rtol 1e-14
  from_history "END { printf \"%-9s %8d %10d %13.4f %13.4f\n\", \"$name\", v(\"dofs\"), $count,
    100 * ($h1 / v(\"error_h1\") - 1), 100 * ($l2 / v(\"error_l2\") - 1) }"
done
