if(NOT TARGET eegsweep_library)
  message(FATAL_ERROR "EEGSWEEP_PYTHON needs a build without EEGSWEEP_SANITIZE")
endif()
eegsweep_find(Python "python3-dev, for Python 3.11 or later" 3.11 COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "A build dependency is missing: run ${Python_EXECUTABLE} -m pip install nanobind")
endif()

nanobind_add_module(eegsweep_python NB_DOMAIN eegsweep NB_SUPPRESS_WARNINGS bindings.cpp)
target_link_libraries(eegsweep_python PRIVATE eegsweep_library)
add_dependencies(eegsweep_python eegsweep_launcher)
# Our warnings are not for nanobind's sources.
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(nanobind-static PRIVATE -w)

# With links to the sources beside the module, PYTHONPATH=build/python gives the package without installing it.
set(staged ${CMAKE_CURRENT_BINARY_DIR}/eegsweep)
set_target_properties(eegsweep_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${staged} INSTALL_RPATH $ORIGIN/lib)
file(MAKE_DIRECTORY ${staged})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/eegsweep eegsweep/*.py* eegsweep/py.typed)
foreach(name IN LISTS files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/eegsweep/${name} ${staged}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS eegsweep_python LIBRARY DESTINATION eegsweep)
endif()
