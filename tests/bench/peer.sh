#!/usr/bin/env bash
# Time to an error, against the matrix-free peer: with our best settings, and with the manual's recipe. Usage: peer.sh BUILD
. "$(dirname "$0")/common.sh"
REPEATS=${REPEATS:-7}
recipe=(-space_regularity 0 -space_type truncated -estimator_type cell -mark_type predictive -error_bound none)

build_with_dealii matrix_free && peer=$build/dealii/matrix_free
printf '%-15s %9s %8s %8s %9s %9s %7s %14s\n' row error_h1 dofs seconds peer_dofs seconds ratio recipe_to_best
# Each row has the peer's best degree and fraction.
for row in front2d:1.7e-5:8:0.999 front2d:1e-7:8:0.9998 peak3d:1e-4:7:0.95 peak3d:1e-6:8:0.99 lshape:1e-7:6:0.85; do
  IFS=: read -r name target degree fraction <<<"$row"
  file=$bench/fast/$name-$target.opts case=$bench/cases/$name.opts
  [ -f "$case" ] || case=$name
  fastest "$case" "${recipe[@]}" -space_degree "$([ "$name" = peak3d ] && echo 7 || echo 8)" -adapt_max_dofs 1e7 -error_norms last -adapt_tol "$(sed -n 's/^-adapt_tol //p' "$file")"
  by_recipe=$seconds
  calculate "if ($error_h1 > $target) print \"The recipe misses the error of $name, with $error_h1.\""
  fastest "$file"
  calculate "if ($error_h1 > $target) { print \"$file misses its error, with $error_h1.\"; exit 1 }"
  printf '%-15s %9.2e %8d %8.3f' "$name-$target" "$error_h1" "$dofs" "$seconds"
  if [ -n "${peer:-}" ]; then
    read -r _ their_dofs _ theirs < <(for _ in $(seq "$REPEATS"); do
      "$peer" "$name" "$degree" "$fraction" "$target" | tail -n 1
    done | sort -g -k 4 | sed -n 1p)
    calculate "printf \" %9d %9.3f %7.1f\", $their_dofs, $theirs, $seconds / $theirs"
  else
    printf ' %9s %9s %7s' - - -
  fi
  calculate "printf \" %14.2f\n\", $by_recipe / $seconds"
done
