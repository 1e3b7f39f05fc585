find_package(benchmark REQUIRED)
file(GLOB jobs CONFIGURE_DEPENDS *.cpp)
add_executable(bench ${jobs})
target_link_libraries(bench PRIVATE test_support blocktri_files benchmark::benchmark ${CMAKE_DL_LIBS})
