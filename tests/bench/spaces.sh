#!/usr/bin/env bash
# Each space with each estimator, and the quasi-interpolant, at degree 3 and 200,000 dofs. Usage: spaces.sh BUILD
. "$(dirname "$0")/common.sh"

# compare PROBLEM CHOICE...: a row for each choice. Costs are the best of three, relative to the first choice's.
compare() {
  local problem=$1 choice cost first=
  shift
  printf '\n%s\n%-70s %6s %6s %6s\n' "$problem" choice rate us ratio
  for choice in "$@"; do
    cost=1e9
    for _ in 1 2 3; do
      solve $problem $choice -adapt_max_dofs 2e5
      cost=$(from_history "{ s += v(\"seconds\"); n += v(\"dofs\") } END { print min($cost, 1e6 * s / n) }")
    done
    calculate "printf \"%-70s %6.2f %6.2f %6.2f\n\", \"$choice\", $(fitted_rate), $cost, $cost / ${first:=$cost}"
  done
}

cd "$build/examples"
for problem in lshape wavefront; do
  compare $problem "-space_type "{absorbing,hierarchical,truncated}" -"{"estimator_type "{function,cell},"solve_type quasi_interpolant"}
done
for problem in "lshape -geometry geometry/lshape-one-patch.txt" wavefront ring; do
  compare "$problem" "-space_type "{absorbing,tspline,lr}
done
