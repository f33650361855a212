# What .ci/clang and .ci/cross share. It gives them $root, and a $scratch folder that is removed.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
source "$root/.ci/debian.sh"

# Runs the tests that need no Pynini with the Python $1, outside the checkout, and fails unless its
# costs and ties are those of the checkout's own build. Further arguments name more tests.
check_against_checkout() {
  make -C "$root" .venv/installed
  (cd "$root" && .venv/bin/python -m tests.portability.transcript) > "$scratch/expected"
  mkdir "$scratch/checks"
  cp -r "$root/tests" "$root/pyproject.toml" "$scratch/checks"
  cd "$scratch/checks"
  "$1" -m pytest --quiet tests/runtime/test_search.py tests/portability "${@:2}"
  "$1" -m tests.portability.transcript > "$scratch/found"
  diff "$scratch/expected" "$scratch/found"
  echo "$(wc -l < "$scratch/found") results are the same"
}
