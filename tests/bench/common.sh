# Shared by the benchmark scripts, whose first argument is the build folder.
set -euo pipefail
export LC_ALL=C OPENBLAS_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
build=$1
shift
bench=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
history=$scratch/history.csv

# solve ARGUMENT...: run knotwork, under $launcher if that is set. It leaves $history, or $files, and its text in log.
solve() {
  ${launcher:-} "$build/knotwork" "$@" -output "$scratch" -output_files "${files:-history}" >"$scratch/log" 2>&1 ||
    { cat "$scratch/log" >&2; exit 1; }
}

fitted_rate() {
  sed -n 's/^Rate of .*: \([-0-9.]*\) (.*/\1/p' "$scratch/log"
}

extremes='function min(a, b) { return a < b ? a : b } function max(a, b) { return a > b ? a : b }'

# from_history PROGRAM: run awk over the history's rows, with v("name") for a column.
from_history() {
  awk -F, "$extremes"' function v(name) { return $column[name] }
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next } '"$1" "$history"
}

calculate() {
  awk "$extremes BEGIN { $1 }"
}

# build_with_dealii PROGRAM: build it in $build/dealii, or say why not and fail.
build_with_dealii() {
  { cmake -S "$bench/dealii" -B "$build/dealii" && cmake --build "$build/dealii" --target "$1"; } >"$scratch/log" 2>&1 && return
  echo "deal.II is not installed (libdeal.ii-dev on Debian), so $1 is left out."
  return 1
}

# fastest ARGUMENT...: solve $REPEATS times (3 unless set). Sets seconds, the least sum of that column of the history;
# and dofs, dof_steps, iterations and error_h1.
fastest() {
  seconds=1e9
  for _ in $(seq "${REPEATS:-3}"); do
    solve "$@"
    seconds=$(from_history "{ s += v(\"seconds\") } END { print min(s, $seconds) }")
  done
  read -r dofs dof_steps iterations error_h1 < <(from_history '{ s += v("dofs"); most = max(most, v("iterations")) }
    END { printf "%d %d %d %g\n", v("dofs"), s, most, v("error_h1") }')
}
