cmake_minimum_required(VERSION 3.22)

file(STRINGS include/blocktri/blocktri.h version_line REGEX "BLOCKTRI_VERSION_MAJOR =")
string(REGEX MATCHALL "[0-9]+" version_parts "${version_line}")
list(JOIN version_parts "." version)
project(blocktri VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Block tridiagonal reduction of normal plus low-rank matrices")
# The ABI only grows, so this does not follow the release.
set(BLOCKTRI_ABI_VERSION 1)

option(BLOCKTRI_COMMAND "Build the blocktri command" ${PROJECT_IS_TOP_LEVEL})
option(BLOCKTRI_SCALAPACK "Build libblocktri_scalapack" OFF)
option(BLOCKTRI_MUMPS "Build MUMPS in, for sparse structures" ON)
option(BLOCKTRI_TESTS "Build the tests" OFF)
option(BLOCKTRI_BENCHMARKS "Build the benchmarks" OFF)
option(BLOCKTRI_PRIVATE_RUNTIME "Link the C++ runtime into the shared library" ON)
option(BLOCKTRI_DEBIAN "Set up CPack for the Debian packages" OFF)
option(BLOCKTRI_ABI_DEBUG "Give the entry points the debug information that abidiff needs" OFF)
option(BLOCKTRI_WERROR "Treat warnings as errors" OFF)

include(CheckLanguage)
check_language(Fortran)
include(CMakeDependentOption)
cmake_dependent_option(BLOCKTRI_FORTRAN "Build the Fortran module" ON CMAKE_Fortran_COMPILER OFF)
if(BLOCKTRI_FORTRAN)
  enable_language(Fortran)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wshadow;-Wpedantic>")
if(BLOCKTRI_WERROR)
  add_compile_options(-Werror)
endif()

include(GNUInstallDirs)
include(cmake/Linking.cmake)
include(cmake/Dependencies.cmake)

set(layers kernels linalg iterate classify reduce polynomial secular band vibration solve solve/plan)
list(TRANSFORM layers REPLACE ".+" "src/\\0/*.cpp" OUTPUT_VARIABLE patterns)
file(GLOB sources CONFIGURE_DEPENDS capi/*.cpp ${patterns})
add_library(blocktri_objects OBJECT ${sources})
set_target_properties(blocktri_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(blocktri_objects PRIVATE include src)
target_link_libraries(blocktri_objects PRIVATE ${BLOCKTRI_DEPENDENCIES})
# Only these targets, whatever Highway's version adds: the kernels keep vectors in arrays, which
# scalable vectors do not allow, and a baseline of SSE2 would displace the portable one.
target_compile_definitions(blocktri_objects PRIVATE
  BLOCKTRI_VERSION_STRING="${PROJECT_VERSION}"
  "HWY_DISABLED_TARGETS=(~(HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_EMU128|HWY_SCALAR))")
# Complex products need no recovery of infinities from NaNs; division keeps its scaling.
target_compile_options(blocktri_objects PRIVATE -fno-math-errno -fno-semantic-interposition -fopenmp-simd
  $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
# A sanitizer keeps Clang from vectorizing a loop that asks for it, which is no fault.
set_source_files_properties(src/classify/grading.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>")

# Lets GCC unroll the loops of fixed length over a band window completely, and no others.
set_source_files_properties(src/kernels/band.cpp src/kernels/band_steer.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:--param=max-completely-peeled-insns=8000>")

if(BLOCKTRI_ABI_DEBUG)
  file(GLOB entry_points capi/*.cpp)
  set_source_files_properties(${entry_points} PROPERTIES COMPILE_OPTIONS "-g;-O0")
endif()

add_library(blocktri SHARED $<TARGET_OBJECTS:blocktri_objects>)
add_library(blocktri_static STATIC $<TARGET_OBJECTS:blocktri_objects> ${BLOCKTRI_MUMPS_OBJECT})
if(BLOCKTRI_MUMPS)
  add_dependencies(blocktri_static blocktri_mumps_object)
endif()
foreach(library blocktri blocktri_static)
  add_library(blocktri::${library} ALIAS ${library})
  set_target_properties(${library} PROPERTIES OUTPUT_NAME blocktri)
  target_include_directories(${library} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
target_link_libraries(blocktri PRIVATE ${BLOCKTRI_DEPENDENCIES})
target_link_libraries(blocktri_static INTERFACE ${BLOCKTRI_STATIC_LIBRARIES})
set_target_properties(blocktri PROPERTIES
  VERSION ${BLOCKTRI_ABI_VERSION}.${PROJECT_VERSION} SOVERSION ${BLOCKTRI_ABI_VERSION})
blocktri_link_options(blocktri)

# For the libraries beside the core: its objects without the entry points, which must be the shared library's.
add_library(blocktri_inside STATIC EXCLUDE_FROM_ALL
  "$<FILTER:$<TARGET_OBJECTS:blocktri_objects>,INCLUDE,blocktri_objects.dir/(\\./)?(src/|capi/boundary)>")
set_target_properties(blocktri_inside PROPERTIES LINKER_LANGUAGE CXX)

add_subdirectory(capi/lapack)
if(BLOCKTRI_FORTRAN)
  add_subdirectory(capi/fortran)
endif()
if(BLOCKTRI_SCALAPACK)
  add_subdirectory(capi/scalapack)
endif()
if(BLOCKTRI_COMMAND)
  add_subdirectory(src/cli)
endif()
include(cmake/Install.cmake)
if(BLOCKTRI_DEBIAN)
  include(cmake/Debian.cmake)
endif()
if(BLOCKTRI_TESTS OR BLOCKTRI_BENCHMARKS)
  enable_testing()
  add_subdirectory(tests)
endif()
