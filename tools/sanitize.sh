#!/usr/bin/env bash
# The tests, against a build with GCC's address and undefined-behaviour sanitizers.
set -euo pipefail

build=$PWD/.build/sanitize
rm -rf "$build" && mkdir -p "$build/library" "$build/sltree"
cp -r DESCRIPTION NAMESPACE R data inst src "$build/sltree"
cat >"$build/Makevars" <<'FLAGS'
CC = gcc -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
CFLAGS = -g -O1 -DSLT_NO_INTRINSICS
FLAGS
MAKEFLAGS=-j2 R_MAKEVARS_USER=$build/Makevars \
  R CMD INSTALL --preclean --no-test-load --library="$build/library" "$build/sltree"

# R itself never frees all its memory, so leaks are left to `make memcheck`. The C++ library is
# loaded early for the sake of the packages that throw exceptions.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)" \
  ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=16 R_LIBS="$build/library:${R_LIBS:-}" Rscript tools/test.R "$@"
