#!/usr/bin/env bash
# Rewrites each library's PublicAPI.Unshipped.txt from its code.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"

for list in src/*/PublicAPI.Unshipped.txt; do echo '#nullable enable' >"$list"; done

# With the lists empty, the analyzer names every symbol that has not shipped, and every shipped one that has gone.
say "Compiling the libraries"
log=$(DOTNET_CLI_UI_LANGUAGE=en dotnet build src/StreamConceal.Pipeline -c Release -v:q --no-incremental \
  -p:TreatWarningsAsErrors=false --artifacts-path artifacts/work/public-api) ||
  fail "they do not compile; mend that and run this again:"$'\n'"$log"

for list in src/*/PublicAPI.Unshipped.txt; do
  folder=$(dirname "$list")
  sed -n -e "\#\[.*/$folder/#!d" \
    -e "s/.* RS0016: Symbol '\(.*\)' is not part of the declared.*/\1/p" \
    -e "s/.* RS0017: Symbol '\(.*\)' is part of the declared.*/*REMOVED*\1/p" <<<"$log" | LC_ALL=C sort -u >>"$list"
  say "$list: $(($(wc -l <"$list") - 1)) symbols"
done
