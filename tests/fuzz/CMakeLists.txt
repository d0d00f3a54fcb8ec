# Only the readers are compiled, with coverage. Seeds may use the tests' writers, tests/host/io/*_files.cpp.
file(GLOB_RECURSE readers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/host/io/*.cpp
     ${PROJECT_SOURCE_DIR}/host/support/*.cpp)
list(FILTER readers EXCLUDE REGEX "/(inspection|threads|version)\\.cpp$")
add_library(fuzzed_readers STATIC ${readers})
target_compile_options(fuzzed_readers PRIVATE -fsanitize=fuzzer-no-link)
target_include_directories(fuzzed_readers PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(fuzzed_readers PUBLIC fmt::fmt Boost::headers nlohmann_json::nlohmann_json
                      PkgConfig::Xxhash PkgConfig::Matio PkgConfig::Hdf5 PkgConfig::Zip ZLIB::ZLIB)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp ${PROJECT_SOURCE_DIR}/tests/host/io/*_files.cpp)
add_executable(fuzz_readers ${sources})
target_link_libraries(fuzz_readers PRIVATE fuzzed_readers GTest::gtest)
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
