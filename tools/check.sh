#!/usr/bin/env bash
# R CMD check --as-cran on the built tarball, with and without the suggested packages. Any note
# fails. The checks that need the internet or LaTeX are off.
set -euo pipefail

root=$PWD
rm -rf .build/check && mkdir -p .build/check && cd .build/check
unset SLTREE_SHARED NOT_CRAN
export _R_CHECK_CRAN_INCOMING_=true _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export OMP_WAIT_POLICY=passive

check() {
  R CMD check --as-cran --no-manual "$@" sltree_*.tar.gz
  grep -qx 'Status: OK' sltree.Rcheck/00check.log
}

R CMD build "$root"
_R_CHECK_DEPENDS_ONLY_=false check

# The suggested packages matter to examples, tests and vignettes. Installing, and the analysis of
# the code, would only repeat themselves.
mv sltree.Rcheck full
_R_CHECK_DEPENDS_ONLY_=true _R_CHECK_USE_CODETOOLS_=false \
  check --library="$PWD/full" --install=check:"$PWD/full/00install.out"
