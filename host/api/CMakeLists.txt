file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/launcher.cpp$")
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

# It takes every object of the core, since nothing inside need call what it exports.
add_library(eegsweep_library SHARED ${sources})
eegsweep_group_sources(eegsweep_library)
target_sources(eegsweep_library PRIVATE ../cli/cuda_files.cpp $<TARGET_OBJECTS:eegsweep_core>)
target_link_libraries(eegsweep_library PRIVATE eegsweep_cli)
target_link_options(eegsweep_library PRIVATE
  LINKER:--no-undefined LINKER:--version-script=${exports} LINKER:--defsym=eegsweep_main=main)
target_include_directories(eegsweep_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(eegsweep_library INTERFACE cxx_std_20)
set_target_properties(eegsweep_library PROPERTIES
  OUTPUT_NAME eegsweep EXPORT_NAME eegsweep LINK_DEPENDS ${exports} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# A wheel cannot hold the links that come with a version.
if(NOT SKBUILD)
  set_target_properties(eegsweep_library PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
add_library(eegsweep::eegsweep ALIAS eegsweep_library)

add_executable(eegsweep_launcher launcher.cpp)
target_link_libraries(eegsweep_launcher PRIVATE eegsweep_library)
set_target_properties(eegsweep_launcher PROPERTIES
  OUTPUT_NAME eegsweep RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/eegsweep/bin)
