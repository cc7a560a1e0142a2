#!/usr/bin/env bash
# The cost of a dof and step by degree, with maximal smoothness and with C0 splines. Usage: degrees.sh BUILD
. "$(dirname "$0")/common.sh"
REPEATS=${REPEATS:-1}

printf '%-8s %6s | %8s %10s %10s | %8s %10s\n' case degree smooth_us over_first iterations C0_us iterations
for entry in front2d:2e4:3,5,6,7,8 peak3d:1e4:2,3,4; do
  IFS=: read -r name size degrees <<<"$entry"
  first=
  for degree in ${degrees//,/ }; do
    arguments=("$bench/cases/$name.opts" -space_degree "$degree" -error_norms none -error_bound none)
    fastest "${arguments[@]}" -adapt_max_dofs "$size"
    cost=$(calculate "print 1e6 * $seconds / $dof_steps")
    calculate "printf \"%-8s %6d | %8.1f %10.1f %10d |\", \"$name\", $degree, $cost, $cost / ${first:=$cost}, $iterations"
    fastest "${arguments[@]}" -space_regularity 0 -space_type truncated -estimator_type cell -adapt_max_dofs 2e5
    calculate "printf \" %8.2f %10d\n\", 1e6 * $seconds / $dof_steps, $iterations"
  done
done
