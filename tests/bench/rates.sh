#!/usr/bin/env bash
# Fitted against expected rates, for degrees 2 to 4, adaptive and uniform. Usage: rates.sh BUILD [EXAMPLE...]
. "$(dirname "$0")/common.sh"

[ $# -gt 0 ] || set -- $("$build/knotwork" -list | cut -d' ' -f1)
printf '%-16s %2s %-9s %8s %7s %7s %9s %12s\n' example p marking dofs levels rate expected effectivity
for name in "$@"; do
  stated=$(sed -n 's/^# Rate: \(.*\) adaptive, \(.*\) uniform\.$/\1;\2/p' "$build/examples/$name.opts")
  [ -n "$stated" ] || continue
  for p in 2 3 4; do
    for marking in dorfler uniform; do
      [ $marking = dorfler ] && formula=${stated%;*} || formula=${stated#*;}
      solve "$build/examples/$name.opts" -space_degree $p -mark_type $marking -error_bound none
      rate=$(fitted_rate)
      from_history "END {
        p = $p; expected = $formula; effectivity = v(\"effectivity\")
        printf \"%-16s %2d %-9s %8d %7d %7.2f %9.2f %12s%s\n\", \"$name\", p, \"$marking\", v(\"dofs\"), v(\"levels\"), $rate,
          expected, effectivity == \"\" ? \"-\" : sprintf(\"%.1f\", effectivity), $rate < 0.9 * expected ? \"  below\" : \"\" }"
    done
  done
done
