#!/bin/sh
# A first lesson: describe the flowers, choose k, and see how much the answer depends on the seed.
# Data: Fisher's iris with the species in the fifth column, https://archive.ics.uci.edu/dataset/53/iris (CC BY 4.0).
set -eu
iris=${1:?usage: iris.sh <iris.csv>}

wasmeans profile "$iris"

# Cost and silhouette for each k. The silhouette prefers 2, since two of the species overlap.
wasmeans sweep "$iris" -k 2..9 --label 5 --report iris-sweep.html

# Agreement with the species (NMI) over 20 seeds of MLlib's start.
wasmeans fit "$iris" -k 3 --label 5 --init-mode k-means-parallel --seeds 20 --report iris-seeds.html

# Both the settings and the model can be saved and used again.
wasmeans fit "$iris" -k 3 --label 5 --save-config iris-settings.json
wasmeans fit "$iris" --config iris-settings.json --model iris-model.json -o iris-summary.txt
wasmeans predict iris-model.json "$iris" -o iris-clustered.csv
