#!/usr/bin/env bash
# R CMD check --as-cran on the built tarball, with and without the suggested packages. Any note
# fails. The checks that need the internet or LaTeX are off.
set -euo pipefail

root=$PWD
rm -rf .build/check && mkdir -p .build/check && cd .build/check
unset SLTREE_SHARED NOT_CRAN
export _R_CHECK_CRAN_INCOMING_=true _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false

R CMD build "$root"
for depends_only in false true; do
  _R_CHECK_DEPENDS_ONLY_=$depends_only R CMD check --as-cran --no-manual sltree_*.tar.gz
  grep -qx 'Status: OK' sltree.Rcheck/00check.log
done
