#!/usr/bin/env bash
# The speed cases; docs/benchmarks.md explains the figures. Usage: speed.sh BUILD
# Each time is the best of $REPEATS runs (3 unless set), for deal.II as for Knotwork.
. "$(dirname "$0")/common.sh"
repeats=$(seq "${REPEATS:-3}")

# measure RANKS CASE ARGUMENT...: sets seconds (wall time less error norms), dofs, dof_steps and kilobytes.
measure() {
  local launcher="/usr/bin/time -o $scratch/time -f %e,%M" case=$bench/cases/$2.opts wall
  [ "$1" = 1 ] || launcher="$launcher mpiexec -n $1"
  shift 2
  seconds=1e9
  for _ in $repeats; do
    solve "$case" -error_norms last -error_bound none "$@"
    IFS=, read -r wall kilobytes <"$scratch/time"
    seconds=$(calculate "print min($seconds, $wall - $(from_history '{ s += v("seconds_errors") } END { print s }'))")
  done
  read -r dofs dof_steps < <(from_history '{ s += v("dofs") } END { printf "%d %d\n", v("dofs"), s }')
}

echo "One core; costs are for each dof and step."
printf '%-9s %8s %8s %8s %11s %9s %13s %7s\n' case dofs seconds us product_ns products over_a_tenth kB/dof
for entry in front2d:2:3:1e5 peak3d:3:2:5e4 ring2d:2:3:5e4 corner2d:2:2:3e4; do
  IFS=: read -r name dim degree tenth <<<"$entry"
  measure 1 "$name" -adapt_max_dofs "$tenth"
  small=$(calculate "print $seconds / $dof_steps")
  measure 1 "$name"
  product=$("$build/tests/product" -dim "$dim" -degree "$degree" -rows "$dofs")
  calculate "cost = $seconds / $dof_steps; printf \"%-9s %8d %8.2f %8.2f %11.1f %9.0f %13.2f %7.2f\n\", \"$name\", $dofs,
    $seconds, 1e6 * cost, $product, 1e9 * cost / $product, cost / $small, 1.024 * $kilobytes / $dofs"
done

gain=$(for _ in 1 2 3 4 5; do
  repeats=1 measure 1 front2d
  one_rank=$seconds
  repeats=1 measure 2 front2d
  calculate "print $one_rank / $seconds"
done | sort -g | sed -n 3p)
printf '\nfront2d on two ranks: %.2f times as fast, in the median of five pairs of runs\n' "$gain"

echo
build_with_dealii baseline && baseline=$build/dealii/baseline
printf '%-9s %-9s %9s %8s %8s\n' case solver error_h1 dofs seconds
for entry in front2d:1.7e-5 peak3d:1.12e-3; do
  IFS=: read -r name target <<<"$entry"
  solve "$bench/cases/$name.opts" -adapt_max_dofs 3e5 -error_bound none
  read -r steps error < <(from_history "v(\"error_h1\") <= $target { print v(\"step\"), v(\"error_h1\"); exit }")
  # Both clocks start at the coarse mesh, so the start-up of the process is taken off.
  measure 1 "$name" -adapt_max_steps 0 -space_cells 1
  start_up=$seconds
  measure 1 "$name" -adapt_max_steps "$steps"
  seconds=$(calculate "print $seconds - $start_up")
  printf '%-9s %-9s %9.2e %8d %8.2f\n' "$name" Knotwork "$error" "$dofs" "$seconds"
  [ -n "${baseline:-}" ] || continue
  read -r _ _ dofs _ error _ theirs _ < <(for _ in $repeats; do "$baseline" "$name" "$target" | tail -n 1; done | tr = ' ' | sort -g -k 7)
  printf '%-9s %-9s %9.2e %8d %8.2f  (%.1f times as long)\n' "$name" deal.II "$error" "$dofs" "$theirs" "$(calculate "print $theirs / $seconds")"
done
