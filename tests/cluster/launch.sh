#!/usr/bin/env bash
# Runs a program on this machine alone, over shared memory, with one BLAS thread a rank.
# Usage: launch.sh RANKS PROGRAM [ARGS]
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1
exec timeout --kill-after 10 "${BLOCKTRI_TEST_TIMEOUT:-600}" mpirun -n "$1" --oversubscribe --bind-to none \
  --mca pml ob1 --mca btl self,vader --mca btl_vader_single_copy_mechanism none --mca plm isolated "${@:2}"
