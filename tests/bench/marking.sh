#!/usr/bin/env bash
# Predictive against Dorfler's marking, to the same tolerance. Usage: marking.sh BUILD
. "$(dirname "$0")/common.sh"
REPEATS=${REPEATS:-2}

printf '%-8s %9s %8s %8s | %11s %11s\n' case tolerance dofs seconds dofs_ratio time_ratio
for entry in front2d:1e-3 front2d:2e-4 peak3d:3e-2 peak3d:2e-2 peak3d:1.5e-2 peak3d:1e-2 peak3d:8e-3 peak3d:6e-3 \
  lshape:5e-6 lshape:5e-7; do
  IFS=: read -r name tolerance <<<"$entry"
  case=$bench/cases/$name.opts
  [ -f "$case" ] || case=$name
  arguments=("$case" -adapt_tol "$tolerance" -adapt_max_dofs 1e7 -error_norms none -error_bound none)
  fastest "${arguments[@]}"
  patient_dofs=$dofs patient_seconds=$seconds
  fastest "${arguments[@]}" -mark_type predictive
  calculate "printf \"%-8s %9s %8d %8.2f | %11.2f %11.2f\n\", \"$name\", \"$tolerance\", $patient_dofs, $patient_seconds,
    $dofs / $patient_dofs, $seconds / $patient_seconds"
done
