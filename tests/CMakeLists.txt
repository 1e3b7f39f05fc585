find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)

add_library(test_support STATIC support/dense.cpp support/families.cpp support/ratios.cpp
            support/graded.cpp support/truth.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC blocktri fmt::fmt PkgConfig::BLOCKTRI_LAPACKE LAPACK::LAPACK)

if(BLOCKTRI_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(NOT BLOCKTRI_TESTS)
  return()
endif()

# The time goes into LAPACK and the library, and the tests compile much faster without inlining.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Og>)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
add_library(test_suite STATIC support/suite.cpp)
target_link_libraries(test_suite PUBLIC test_support PkgConfig::CMOCKA)

if(BLOCKTRI_SCALAPACK)
  add_subdirectory(cluster)
endif()

foreach(suite reduce paper interface eigen resolvent forward compact roots models structures sparse iteration certifier workspaces faults threads answers)
  add_executable(test_${suite} test_${suite}.cpp)
  target_link_libraries(test_${suite} PRIVATE test_suite)
  add_test(NAME ${suite} COMMAND test_${suite})
endforeach()
# With the library's objects linked in, so that its allocations go through the test's operator new.
target_sources(test_faults PRIVATE support/tour.cpp $<TARGET_OBJECTS:blocktri_objects>)
target_link_libraries(test_faults PRIVATE ${BLOCKTRI_DEPENDENCIES})
foreach(inside test_iteration test_certifier test_workspaces)
  target_sources(${inside} PRIVATE $<TARGET_OBJECTS:blocktri_objects>)
  target_include_directories(${inside} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${inside} PRIVATE ${BLOCKTRI_DEPENDENCIES})
endforeach()
target_link_libraries(test_threads PRIVATE OpenMP::OpenMP_CXX Threads::Threads)

# The families and the checks, which test_answers also uses.
set(parts case subject spectrum shifts motions classes networks machines polynomials driver forms models structures)
list(TRANSFORM parts REPLACE ".+" "properties/\\0.cpp")
add_library(test_properties STATIC ${parts})
target_link_libraries(test_properties PUBLIC test_support)
target_link_libraries(test_answers PRIVATE test_properties)
add_executable(properties properties/main.cpp)
target_link_libraries(properties PRIVATE test_properties)
add_test(NAME properties COMMAND sh -c "./properties $([ -n \"$BLOCKTRI_TEST_QUICK\" ] && echo 500 || echo 2000)")
# These lie at the edges of the methods, where another BLAS can take another way.
add_test(NAME listed COMMAND sh -c
  "[ -z \"$BLOCKTRI_TEST_QUICK\" ] || exit 77; exec ./properties --listed ${CMAKE_CURRENT_SOURCE_DIR}/properties/seeds.txt")
set_tests_properties(listed PROPERTIES SKIP_RETURN_CODE 77)

if(BLOCKTRI_COMMAND)
  add_executable(test_files test_files.cpp)
  target_link_libraries(test_files PRIVATE test_suite blocktri_files)
  add_test(NAME files COMMAND test_files)
  add_test(NAME command COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/command.sh $<TARGET_FILE:blocktri_command>)
endif()
# Neither library may define what a host's MPI or ScaLAPACK does, or call what ends the process.
add_test(NAME sealed COMMAND sh -c
  "${CMAKE_NM} -g $<TARGET_FILE:blocktri_static> > sealed.txt && ! grep -iE ' (mpi|blacs_|pdgetrf|exit$|_gfortran_stop)' sealed.txt")
add_test(NAME link_flags COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/link_flags.cmake)
add_test(NAME bindings COMMAND ${PROJECT_SOURCE_DIR}/capi/generate.py --check)
add_test(NAME installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed.sh ${PROJECT_BINARY_DIR})

add_test(NAME julia COMMAND sh -c
  "command -v julia || exit 77; exec julia --project=${PROJECT_SOURCE_DIR}/capi/julia ${PROJECT_SOURCE_DIR}/capi/julia/test/runtests.jl")
set_tests_properties(julia PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT BLOCKTRI_LIBRARY=$<TARGET_FILE:blocktri>)

# On current NumPy, which `./dev test` installs, and on the system's.
set(python_current ${PROJECT_SOURCE_DIR}/build-python/bin/python)
set(python_system /usr/bin/python3)
foreach(python python_current python_system)
  add_test(NAME ${python} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND sh -c
    "${${python}} -c 'import pytest, scipy' || exit 77; exec ${${python}} -B -m pytest -q")
  set_tests_properties(${python} PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/capi/python;BLOCKTRI_LIBRARY=$<TARGET_FILE:blocktri>;BLOCKTRI_COMMAND=${PROJECT_BINARY_DIR}/blocktri")
endforeach()

# On the system's Python, whose NumPy calls the system's LAPACK.
add_library(spy MODULE lapack/spy.c)
target_link_libraries(spy PRIVATE ${CMAKE_DL_LIBS})
add_test(NAME python_lapack WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND ${CMAKE_COMMAND} -E env
  "LD_PRELOAD=$<TARGET_FILE:spy> $<TARGET_FILE:blocktri_lapack>" ${python_system} -B -m pytest -q tests/lapack)

add_executable(simd_target callers/simd_target.c)
target_link_libraries(simd_target PRIVATE blocktri)
set_target_properties(simd_target PROPERTIES LINKER_LANGUAGE CXX)
foreach(target AVX512 AVX2 SSE4 portable)
  add_test(NAME simd_${target} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/simd.sh ${target})
  set_tests_properties(simd_${target} PROPERTIES LABELS simd SKIP_RETURN_CODE 77)
endforeach()

# CTest runs a test on each core, so OpenBLAS needs no threads of its own.
get_property(all_tests DIRECTORY PROPERTY TESTS)
list(REMOVE_ITEM all_tests threads installed julia)
set_property(TEST ${all_tests} APPEND PROPERTY ENVIRONMENT OPENBLAS_NUM_THREADS=1)

# LLVM's OpenMP runtime keeps a record for each caller's thread that has ended.
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/leaks.txt "leak:libomp.so\n")
set_property(TEST threads PROPERTY ENVIRONMENT LSAN_OPTIONS=suppressions=leaks.txt)

# With nothing in the environment to help them.
add_executable(host host.cpp)
target_include_directories(host PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(host PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
foreach(case forks unloads traps shares_a_core throws limits_memory limits_threads_memory binds_threads limits_threads
        has_a_wide_blas)
  add_test(NAME host_${case} COMMAND host $<TARGET_FILE:blocktri> ${case})
endforeach()
