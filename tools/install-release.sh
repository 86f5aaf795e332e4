#!/usr/bin/env bash
# Installs an earlier release into .build/release-VERSION/, as a point of comparison.
set -euo pipefail

case ${1:-} in
  0.1.0) commit=f51a5b8 ;;
  0.3.0) commit=a0e8680 ;;
  *) echo "Usage: $0 0.1.0|0.3.0" >&2 && exit 2 ;;
esac
folder=$PWD/.build/release-$1
[ -d "$folder/library/sltree" ] && exit 0
mkdir -p "$folder/library" "$folder/source"
git archive "$commit" | tar -x -C "$folder/source"
R CMD INSTALL --library="$folder/library" "$folder/source"
