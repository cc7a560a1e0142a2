#!/usr/bin/env bash
# The error bound: how near it is to the error, and what it costs. Usage: bound.sh BUILD
# $PARTS may name one of "effectivity" and "cost". The examples end at $MOST_DOFS (20,000 unless set) or their own limit.
. "$(dirname "$0")/common.sh"

# For each degree, the bound over the error: in the last step, and the least of any step. A star marks a last bound that
# is not guaranteed. The membrane's error is the root of its missing energy, for as long as the known digits tell it.
effectivity() {
  printf '%-16s %16s %16s %16s\n' example "p = 2" "p = 3" "p = 4"
  for name in $("$build/knotwork" -list | cut -d' ' -f1); do
    if [ "$name" = membrane ]; then
      error='sqrt(0.214075802686 - v("energy"))' options=(-adapt_rtol 5e-5 -mark_type dorfler -ksp_rtol 1e-13)
    else
      grep -q '^-problem_exact' "$build/examples/$name.opts" || continue
      error='v("error_energy")' options=()
    fi
    printf '%-16s' "$name"
    dofs=$(sed -n 's/^-adapt_max_dofs //p' "$build/examples/$name.opts")
    dofs=$(calculate "print min(${dofs:-1e4}, ${MOST_DOFS:-2e4})")
    for p in 2 3 4; do
      solve "$build/examples/$name.opts" -space_degree $p -adapt_max_dofs "$dofs" -error_bound all "${options[@]}"
      grep -q "not guaranteed" "$scratch/log" && star='*' || star=' '
      from_history "{ ratio = v(\"bound\") / $error; least = NR == 2 ? ratio : min(least, ratio) }
        END { printf \"   %5.2f%s (%5.3f)\", ratio, \"$star\", least }"
    done
    echo
  done
}

# peak ARGUMENT...: solve, and set kilobytes.
peak() {
  launcher="/usr/bin/time -o $scratch/time -f %M" solve "$@" -error_norms none
  kilobytes=$(<"$scratch/time")
}

# The bound against the adaptive step on the same mesh; and the run's peak memory against that of one without a bound.
cost() {
  printf '%-9s %8s %8s %8s %7s %7s\n' case dofs step_s bound_s steps memory
  for entry in {front2d,ring2d,corner2d}:{1e5,9e5} peak3d:{1e5,5e5}; do
    IFS=: read -r name dofs <<<"$entry"
    peak "$bench/cases/$name.opts" -adapt_max_dofs "$dofs" -error_bound none
    without=$kilobytes
    peak "$bench/cases/$name.opts" -adapt_max_dofs "$dofs" -error_bound last
    from_history "END { printf \"%-9s %8d %8.2f %8.2f %7.2f %+6.0f%%\n\", \"$name\", v(\"dofs\"), v(\"seconds\"),
      v(\"seconds_bound\"), v(\"seconds_bound\") / v(\"seconds\"), 100 * ($kilobytes / $without - 1) }"
  done
}

for part in ${PARTS:-effectivity cost}; do
  "$part"
  echo
done
