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
