find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

add_library(test_support STATIC support/dense.cpp support/families.cpp support/ratios.cpp)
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

foreach(suite reduce paper interface eigen resolvent compact roots faults threads)
  add_executable(test_${suite} test_${suite}.cpp)
  target_link_libraries(test_${suite} PRIVATE test_suite)
  add_test(NAME ${suite} COMMAND test_${suite})
endforeach()
target_sources(test_faults PRIVATE support/tour.cpp)
target_link_libraries(test_threads PRIVATE OpenMP::OpenMP_CXX Threads::Threads)

add_executable(properties properties.cpp)
target_link_libraries(properties PRIVATE test_support)
add_test(NAME properties COMMAND properties 2000)
