file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/host/(api|cli)/[^/]*$")

# The report's style sheet and script go into the program, with the hashes by which its page allows them.
foreach(kind css js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/report.${kind})
  file(READ page/report.${kind} ${kind}_text)
  string(SHA256 ${kind}_hash "${${kind}_text}")
endforeach()
configure_file(page/assets.cpp.in page/assets.cpp @ONLY)

add_library(eegsweep_core STATIC ${sources})
# Each classifier fills in the same few functions.
eegsweep_group_sources(eegsweep_core EXCEPT /host/classifiers/)
target_sources(eegsweep_core PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page/assets.cpp)
target_link_libraries(eegsweep_core
  PUBLIC eegsweep_kernels fmt::fmt
  PRIVATE TBB::tbb Threads::Threads Boost::headers tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json
          PkgConfig::Sqlite PkgConfig::Xxhash PkgConfig::Matio PkgConfig::Hdf5 PkgConfig::Zip ZLIB::ZLIB
          ${XGBOOST_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(eegsweep_core PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_include_directories(eegsweep_core SYSTEM PRIVATE ${XGBOOST_INCLUDE_DIR})
set_source_files_properties(support/version.cpp PROPERTIES
  COMPILE_DEFINITIONS EEGSWEEP_VERSION="${PROJECT_VERSION}")

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cuda_files.cpp$")
add_library(eegsweep_cli OBJECT ${sources})
eegsweep_group_sources(eegsweep_cli)
target_link_libraries(eegsweep_cli PUBLIC eegsweep_core PRIVATE CLI11::CLI11)

add_executable(eegsweep cli/cuda_files.cpp)
target_link_libraries(eegsweep PRIVATE eegsweep_cli)

# The sanitizers' runtime would have to be loaded before the library, by whatever uses it.
if(NOT EEGSWEEP_SANITIZE)
  add_subdirectory(api)
endif()
