#!/usr/bin/env bash
# Installs the first release into .build/release/, as the benchmark's point of comparison.
set -euo pipefail

release=f51a5b8
folder=$PWD/.build/release
[ -d "$folder/library/sltree" ] && exit 0
mkdir -p "$folder/library" "$folder/source"
git archive "$release" | tar -x -C "$folder/source"
R CMD INSTALL --library="$folder/library" "$folder/source"
