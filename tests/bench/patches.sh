#!/usr/bin/env bash
# The cost of a dof on 400 patches in 3D, against that on one patch with the same cells. Usage: patches.sh BUILD
. "$(dirname "$0")/common.sh"

# The box (0, 1) x (0, 0.8) x (0, 0.5) as cubes.
awk 'BEGIN {
  print "3 3 400"
  for (n = 0; n < 400; n++) {
    at[0] = n % 10; at[1] = int(n / 10) % 8; at[2] = int(n / 80)
    print "1 1 1\n2 2 2\n0 0 1 1\n0 0 1 1\n0 0 1 1"
    for (d = 0; d < 3; d++) for (c = 0; c < 8; c++) printf "%g%s", (at[d] + int(c / 2 ^ d) % 2) / 10, c < 7 ? " " : "\n"
    print "1 1 1 1 1 1 1 1"
  } }' >"$scratch/cubes.txt"

# The whole run's CPU time, in microseconds for each dof of each step.
cost() {
  launcher="/usr/bin/time -f %U,%S -o $scratch/time" solve "$@" -error_norms none -error_bound none \
    -problem_exact "exp(-100 * ((x - 0.5)^2 + (y - 0.4)^2 + (z - 0.25)^2))"
  from_history "{ n += v(\"dofs\") } END { print 1e6 * ($(tr , + <"$scratch/time")) / n }"
}

printf '%2s %13s %5s %10s %12s %6s\n' p "cells a patch" steps "1 patch" "400 patches" ratio
for choice in "2 4 1" "2 4 4" "3 2 1" "3 2 4"; do
  read -r p cells steps <<<"$choice"
  both=(-space_degree "$p" -adapt_max_steps $((steps - 1)))
  one=$(cost "${both[@]}" -geometry_box 0,1,0,0.8,0,0.5 -space_cells $((10 * cells)),$((8 * cells)),$((5 * cells)))
  many=$(cost "${both[@]}" -geometry "$scratch/cubes.txt" -space_cells "$cells")
  calculate "printf \"%2d %13d %5d %7.1f us %9.1f us %6.2f\n\", $p, $cells ^ 3, $steps, $one, $many, $many / $one"
done
