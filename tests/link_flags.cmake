# The flags that users of the static library get, for libraries as MKL and a private prefix give them.
cmake_minimum_required(VERSION 3.22)
include(${CMAKE_CURRENT_LIST_DIR}/../cmake/Linking.cmake)
set(CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES /usr/lib)
blocktri_link_flags(flags /usr/lib/liblapacke.so /opt/blas/libopenblas.0.3.so -Wl,--start-group /opt/mkl/libcore.a
                    -Wl,--end-group -pthread -ldl m /System/Accelerate.framework)
set(wanted -llapacke -L/opt/blas -lopenblas.0.3 -Wl,--start-group /opt/mkl/libcore.a -Wl,--end-group -pthread -ldl -lm
    -Wl,-framework,Accelerate)
if(NOT flags STREQUAL wanted)
  message(FATAL_ERROR "the flags are ${flags}")
endif()
