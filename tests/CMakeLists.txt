eegsweep_find(GTest "libgtest-dev and libgmock-dev" CONFIG)
include(GoogleTest)

option(EEGSWEEP_FUZZ "Add the readers' libFuzzer program (needs clang and EEGSWEEP_SANITIZE)" OFF)
if(EEGSWEEP_FUZZ)
  add_subdirectory(fuzz)
endif()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC eegsweep_kernels GTest::gmock GTest::gtest_main Eigen3::Eigen libsvm)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS kernels/*.cpp)
add_executable(kernel_tests ${sources})
target_link_libraries(kernel_tests PRIVATE test_support)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS host/*.cpp fuzz/*.cpp)
add_executable(host_tests ${sources})
target_link_libraries(host_tests PRIVATE test_support eegsweep_core PkgConfig::Matio nlohmann_json::nlohmann_json)

# Hands single parts to the tests that hold them to SciPy and its like.
file(GLOB sources CONFIGURE_DEPENDS parts/*.cpp)
add_executable(parts_probe ${sources})
eegsweep_group_sources(parts_probe)
target_compile_options(parts_probe PRIVATE -O0)
target_link_libraries(parts_probe PRIVATE eegsweep_core nlohmann_json::nlohmann_json)

foreach(program kernel_tests host_tests)
  eegsweep_group_sources(${program} EXCEPT /tests/fuzz/targets/)
  # Tests spend their time in the code under test.
  target_compile_options(${program} PRIVATE $<$<CONFIG:Release>:-O1>)
  gtest_discover_tests(${program} DISCOVERY_MODE PRE_TEST WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                       DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
endforeach()

add_subdirectory(cuda)

# For clang-tidy. The tests build it as a user would, against an installation.
if(TARGET eegsweep_library)
  add_executable(cpp_example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/cpp/sweep_and_decode.cpp)
  target_link_libraries(cpp_example PRIVATE eegsweep::eegsweep)
endif()
