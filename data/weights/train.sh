#!/bin/sh
# Retrains every bundled network: train.sh [PATH_TO_WINDWARD]. Rebuild afterwards to bundle them.
set -eu
windward=${1:-windward}
here=$(dirname "$0")
for turbine in nrel5mw iea10mw iea15mw; do
    for model in rbfn dnn hdnn; do
        "$windward" train surrogate $turbine --model $model --seed 1 --weights "$here/surrogate-$model.$turbine.json"
    done
    for model in dqn c51; do
        "$windward" train agent $turbine --model $model --seed 1 --weights "$here/agent-$model.$turbine.json"
    done
done
for model in dnn cnn lstm cnn-lstm; do
    "$windward" train forecaster --synthetic --model $model --seed 1 --weights "$here/forecaster-$model.synthetic.json"
done
