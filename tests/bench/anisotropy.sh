#!/usr/bin/env bash
# What a diffusion tensor with eigenvalues RATIO and 1 does to the solver and the estimates. Usage: anisotropy.sh BUILD
. "$(dirname "$0")/common.sh"

# The strong direction is at 30 degrees to x, and in 3D rises by 20.
directions=([2]="vx = cos(pi/6); vy = sin(pi/6)" [3]="c = cos(pi/9); vx = c*cos(pi/6); vy = c*sin(pi/6); vz = sin(pi/9)")
entries=([2]="xx xy yy" [3]="xx xy xz yy yz zz")
cases=([2]=front2d [3]=peak3d)

printf '%3s %2s %6s %7s %7s %11s %6s\n' dim p ratio default 1e-8 effectivity bound
for row in 2:3:1 2:{2,3,4}:100 2:{2,3,4}:10000 3:2:{1,100,10000}; do
  IFS=: read -r dim degree ratio <<<"$row"
  options=("$bench/cases/${cases[dim]}.opts" -space_degree "$degree" -adapt_max_dofs 2e4 -error_norms last)
  for entry in ${entries[dim]}; do
    i=${entry:0:1} j=${entry:1:1}
    [ "$i" = "$j" ] && identity=1 || identity=0
    options+=("-problem_diffusion_$entry" "${directions[dim]}; $identity + ($ratio - 1)*v$i*v$j")
  done
  solve "${options[@]}" -ksp_rtol 1e-8 -error_bound none
  tight=$(from_history '{ m = max(m, v("iterations")) } END { print m }')
  solve "${options[@]}" -error_bound last
  from_history "v(\"step\") > 0 { m = max(m, v(\"iterations\")) } END { printf \"%3d %2d %6d %7d %7d %11.1f %6.2f\n\",
    $dim, $degree, $ratio, m, $tight, v(\"effectivity\"), v(\"bound\") / v(\"error_energy\") }"
done
