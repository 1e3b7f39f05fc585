#!/usr/bin/env bash
# The suites again on one instruction set, once it is sure that this set is the one that runs.
# Usage: simd.sh TARGET, in the folder of the tests
set -euo pipefail
declare -A needs=([AVX512]=avx512dq [AVX2]=avx2 [SSE4]=sse4_2 [portable]='')
grep -q "${needs[$1]}" /proc/cpuinfo || exit 77
best=$(./simd_target)
export BLOCKTRI_SIMD=$1 BLOCKTRI_TEST_QUICK=1
[[ $(./simd_target) == "$1" ]] || { echo "asked for $1, but $(./simd_target) runs"; exit 1; }
# The processor's best has had its turn.
[[ $best != "$1" ]] || exit 0
for suite in reduce eigen resolvent compact roots models; do "./test_$suite"; done
./properties 300
