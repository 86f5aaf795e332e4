#!/usr/bin/env bash
# The tests, against a build with GCC's address and undefined-behaviour sanitizers. An argument keeps
# the test files that match it. Needs the package in .build/library, whose R code it takes as it is.
set -euo pipefail

build=$PWD/.build/sanitize
rm -rf "$build" && mkdir -p "$build/library" "$build/sltree"
cp -r .build/library/sltree "$build/library"
rm -r "$build/library/sltree/libs"
cp -r DESCRIPTION NAMESPACE configure src "$build/sltree"
cat >"$build/Makevars" <<'FLAGS'
CC = gcc -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
CFLAGS = -g -O1 -DSLT_NO_INTRINSICS
FLAGS
MAKEFLAGS=-j2 R_MAKEVARS_USER=$build/Makevars \
  R CMD INSTALL --preclean --libs-only --no-test-load --library="$build/library" "$build/sltree"
grep -q __asan_init "$build/library/sltree/libs/sltree.so"

# R itself never frees all its memory, so leaks are left to `make memcheck`. The C++ library is
# loaded early for the sake of the packages that throw exceptions. Recording the stack at each of
# R's allocations is slow and finds nothing: to learn where a faulty block was allocated, run again
# with ASAN_OPTIONS=malloc_context_size=30.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)" \
  ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=16:malloc_context_size=0:${ASAN_OPTIONS:-} \
  R_LIBS="$build/library:${R_LIBS:-}" Rscript tools/test.R "$@"
