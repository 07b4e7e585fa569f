#!/usr/bin/env bash
# Stands in for g++, and precompiles PyTorch's headers into HEADER_CACHE, once for each set of flags.
# Parsing them is nearly all the time that each of an extension's files takes. The code that comes out is the same.
set -euo pipefail
[[ " $* " == *" -c "* ]] || exec g++ "$@"
arguments=("$@")
flags=()
while (($#)); do
  case $1 in
    -o | -MF) shift ;;
    -c | *.cpp | -MMD | -DTORCH_EXTENSION_NAME=*) ;;
    *) flags+=("$1") ;;
  esac
  shift
done
header="$HEADER_CACHE/$(cksum <<<"$PWD ${flags[*]}" | tr -cd 0-9).h"
if mkdir "$header.claimed" 2>/dev/null; then
  echo '#include <torch/torch.h>' >"$header"
  g++ "${flags[@]}" -g0 -x c++-header "$header" -o "$header.unfinished"
  mv "$header.unfinished" "$header.gch"
fi
# A file that is compiled meanwhile does without.
[[ -e $header.gch ]] || exec g++ "${arguments[@]}" -g0
exec g++ -include "$header" "${arguments[@]}" -g0
