#!/bin/sh
# Sorts a Stack Exchange site's questions into topics, by the words of their titles and bodies.
# Data: any site's dump from https://archive.org/details/stackexchange (CC BY-SA).
set -eu
dump=${1:?usage: questions.sh <dump> [flags for fit, such as -k 30]}
shift

wasmeans extract rows "$dump" --table Posts --columns Id,Title,Body --where PostTypeId=1 -o questions.csv
wasmeans fit questions.csv --text Title,Body --max-df 0.2 -k 12 --sort-clusters size \
  --model topics.json --assignments topics.csv --keep Id,Title "$@"
