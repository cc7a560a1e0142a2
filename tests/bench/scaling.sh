#!/usr/bin/env bash
# The inputs of the scaling model in docs/benchmarks.md, on the speed cases' last meshes. Usage: scaling.sh BUILD
. "$(dirname "$0")/common.sh"
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none

for name in front2d peak3d; do
  files=solution solve "$bench/cases/$name.opts" -error_norms none
  printf '\n%s\n%5s %14s %13s %16s\n' $name ranks cells_vs_share repeated_ns/dof repeated_bytes/dof
  for ranks in 1 2 8 32; do mpiexec -n $ranks "$build/tests/share" "$scratch/solution.h5"; done
done
