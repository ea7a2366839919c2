#!/bin/sh
# A rough chance that a black vehicle parked at street codes (34510, 10030, 34050) gets a ticket.
# Data: Parking Violations Issued, from the NYC Department of Finance, https://opendata.cityofnewyork.us.
set -eu
tickets=${1:?usage: parking.sh <violations.csv> [flags for fit]}
shift

codes='Street Code1,Street Code2,Street Code3'
wasmeans prepare "$tickets" --where 'Vehicle Color=BK,BLK,BLACK' --columns "$codes" -o black.csv
wasmeans fit black.csv -k 4 --model parking-model.json --assignments black-clustered.csv "$@"

cluster=$(printf '%s\n34510,10030,34050\n' "$codes" | wasmeans predict parking-model.json - | sed '1d; s/.*,//')

# In that cluster: tickets ÷ (distinct places × tickets at the commonest place).
# It is 1 when no place repeats, as can happen in a small extract.
awk -F, -v cluster="$cluster" '
  $4 == cluster { tickets++; if (!seen[$0]++) places++; if (seen[$0] > most) most = seen[$0] }
  END {
    printf "\nCluster %d has %d tickets at %d places, and %d at the commonest.\n", cluster, tickets, places, most
    printf "Chance of a ticket in cluster %d: %.4f\n", cluster, tickets / (places * most)
  }
' black-clustered.csv
