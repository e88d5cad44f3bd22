#!/usr/bin/env bash
# Runs all experiments into artifacts/experiments, or resumes them. Arguments go to bench, as in: --on slurm
# EXPERIMENTS names some of them, as in: EXPERIMENTS='headline-*' experiments/run.sh
set -euo pipefail
cd "$(dirname "$(realpath "$0")")"

[[ -d generated/spectral-radius ]] || ../ridgeline generate spectral-radius --count 100 --seed 1 --out generated/spectral-radius >/dev/null
[[ -d generated/pseudospectral-radius ]] || ../ridgeline generate pseudospectral-radius --count 100 --seed 1 --out generated/pseudospectral-radius >/dev/null

for file in ${EXPERIMENTS:-*}.json; do
    out=../artifacts/experiments/${file%.json}
    ../ridgeline bench "$file" --out "$out" "$@"
    case $file in
        spectral-* | pseudospectral-*) ../ridgeline report "$out" --budget bfgs-sqp --betas 1,5,10 --rolling --skip-start ;;
        regularized-*) ../ridgeline report "$out" --skip-start ;;
        *) ../ridgeline report "$out" ;;
    esac
done
