find_package(benchmark REQUIRED)
add_executable(bench main.cpp awkward.cpp jobs.cpp)
target_link_libraries(bench PRIVATE test_support blocktri_files benchmark::benchmark ${CMAKE_DL_LIBS})
