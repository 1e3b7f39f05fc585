# Sets BLOCKTRI_DEPENDENCIES, the targets that the library builds with, and
# BLOCKTRI_STATIC_LIBRARIES, the same as linker flags for users of the static library.

find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
# FindLAPACK does not look for LAPACKE.
pkg_check_modules(BLOCKTRI_LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(BLOCKTRI_HWY REQUIRED IMPORTED_TARGET libhwy>=1.0.3)

# OpenBLAS, unless BLA_VENDOR names another.
if(NOT BLA_VENDOR AND NOT DEFINED ENV{BLA_VENDOR})
  set(BLA_VENDOR OpenBLAS)
endif()
set(BLA_SIZEOF_INTEGER 4)
find_package(LAPACK REQUIRED)

set(BLOCKTRI_DEPENDENCIES PkgConfig::BLOCKTRI_LAPACKE LAPACK::LAPACK PkgConfig::BLOCKTRI_HWY
    OpenMP::OpenMP_CXX Threads::Threads)

set(BLOCKTRI_STATIC_LIBRARIES "")
foreach(library ${BLOCKTRI_LAPACKE_LIBRARIES} ${LAPACK_LIBRARIES} ${BLOCKTRI_HWY_LIBRARIES}
        ${OpenMP_CXX_LIB_NAMES} stdc++ m)
  string(REGEX REPLACE "^(.*/lib|-l)([^./]+)(\\.[^/]*)?$" "\\2" name "${library}")
  list(APPEND BLOCKTRI_STATIC_LIBRARIES "-l${name}")
endforeach()
list(REMOVE_DUPLICATES BLOCKTRI_STATIC_LIBRARIES)
