#!/usr/bin/env bash
# Linters on all code, and the compiler's warnings as errors. Needs the package installed.
set -euo pipefail

Rscript tools/lint.R
Rscript tools/layers.R
clang-format --dry-run --Werror src/*.c src/*/*.[ch]

include="-isystem $(Rscript -e 'cat(R.home("include"))')"
warnings="-Wall -Wextra -pedantic -Wstrict-prototypes -Wmissing-prototypes -Wshadow -Werror"
for flags in "-std=gnu99 -O2 -fopenmp" "-std=gnu2x -DSLT_NO_INTRINSICS"; do
  # shellcheck disable=SC2086
  printf '%s\n' src/*.c src/*/*.c |
    xargs -P 2 -I {} $(R CMD config CC) $flags $warnings $include -c {} -o /dev/null
done
# shellcheck disable=SC2086
printf '%s\n' src/*.c src/*/*.c | xargs -P 2 -I {} clang-tidy --quiet {} -- -std=gnu99 $include 2>&1 |
  { grep -v 'warnings\? generated' || true; }
echo "Lint is clean."
