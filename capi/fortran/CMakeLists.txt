# Assembles one plain source file, blocktri.f90, with the typed parts written out for both scalars.
function(expand template variable)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${template})
  file(READ ${template} text)
  string(CONFIGURE "${text}" text @ONLY)
  set(${variable} "${${variable}}${text}" PARENT_SCOPE)
endfunction()

set(tail "    type(blocktri_options), intent(in), optional :: options
    integer, intent(out), optional :: info
    character(*), intent(out), optional :: message")
set(type_z "complex(c_double_complex)")
set(type_d "real(c_double)")
expand(blocktri_abi.f90 abi)
foreach(p z d)
  set(type ${type_${p}})
  expand(generic.f90.in declarations)
  expand(typed.f90.in routines)
  expand(typed_models.f90.in routines)
endforeach()
foreach(noun form model)
  expand(holder.f90.in holders)
endforeach()
expand(ownership.f90.in ownership)
expand(models.f90.in models)
configure_file(blocktri.f90.in blocktri.f90 @ONLY)

# Static, so that the shared library needs no Fortran runtime.
set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
add_library(blocktri_fortran STATIC ${CMAKE_CURRENT_BINARY_DIR}/blocktri.f90)
add_library(blocktri::fortran ALIAS blocktri_fortran)
set_target_properties(blocktri_fortran PROPERTIES
  EXPORT_NAME fortran Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
# gfortran takes the bounds of an unallocated optional argument for uninitialized.
target_compile_options(blocktri_fortran PRIVATE
  $<$<Fortran_COMPILER_ID:GNU>:-std=f2018 -Wall -Wno-maybe-uninitialized -frecursive>)
target_link_libraries(blocktri_fortran PUBLIC blocktri)
target_include_directories(blocktri_fortran INTERFACE
  $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/blocktri/fortran>)

install(TARGETS blocktri_fortran EXPORT blocktri COMPONENT dev)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/blocktri.f90 ${modules}/blocktri.mod ${modules}/blocktri_abi.mod
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/blocktri/fortran COMPONENT dev)
