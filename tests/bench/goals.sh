#!/usr/bin/env bash
# Goals: how fast their intervals close, and what a step costs. Usage: goals.sh BUILD
# $PARTS may name one of "closing" and "cost".
. "$(dirname "$0")/common.sh"

# The integral of the L-shaped membrane, with a proof on every step. The runs end well above rounding.
closing() {
  printf '%-6s %-9s %7s %10s %6s %8s\n' degree marks dofs radius rate optimal
  for entry in {1,2}:1e5:{function,cell}; do
    IFS=: read -r p dofs marks <<<"$entry"
    solve "$build/examples/membrane.opts" -space_degree "$p" -adapt_max_dofs "$dofs" -estimator_type "$marks" \
      -adapt_goal integral -error_bound all
    rate=$(fitted_rate)
    from_history "END { printf \"%-6d %-9s %7d %10.1e %6.2f %8d\n\", $p, \"$marks\", v(\"dofs\"), v(\"goal_radius\"), $rate, $p }"
  done
}

# per_dof COLUMN: microseconds a dof, over all steps of the last run.
per_dof() {
  from_history "{ seconds += v(\"$1\"); dofs += v(\"dofs\") } END { print 1e6 * seconds / dofs }"
}

# Steps with a goal against plain ones, by their time a dof; and the proofs of the whole run, in the same unit.
cost() {
  printf '%-10s %-6s %-9s %9s %9s %6s %9s\n' example degree goal plain_us goal_us ratio proofs_us
  for entry in membrane:2:integral:1e5 membrane:3:flux_5:3e4 wavefront:3:mean:5e4 fichera:2:mean:3e4; do
    IFS=: read -r name p goal dofs <<<"$entry"
    options=("$build/examples/$name.opts" -space_degree "$p" -adapt_max_dofs "$dofs" -error_norms none)
    solve "${options[@]}" -error_bound none
    plain=$(per_dof seconds)
    solve "${options[@]}" -adapt_goal "$goal"
    awk -v a="$plain" -v b="$(per_dof seconds)" -v c="$(per_dof seconds_bound)" \
      "BEGIN { printf \"%-10s %-6d %-9s %9.1f %9.1f %6.2f %9.1f\n\", \"$name\", $p, \"$goal\", a, b, b / a, c }"
  done
}

for part in ${PARTS:-closing cost}; do
  "$part"
  echo
done
