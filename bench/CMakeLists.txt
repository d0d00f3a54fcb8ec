eegsweep_find(benchmark libbenchmark-dev CONFIG)

add_library(bench_support STATIC ${PROJECT_SOURCE_DIR}/tests/support/problems.cpp
                                 ${PROJECT_SOURCE_DIR}/tests/support/libsvm_oracle.cpp)
target_link_libraries(bench_support PUBLIC eegsweep_kernels libsvm)

add_executable(timed_grid timed_grid.cpp)
target_link_libraries(timed_grid PRIVATE bench_support fmt::fmt)

add_executable(timed_kernel timed_kernel.cpp machine_limits.cpp)
target_link_libraries(timed_kernel PRIVATE eegsweep_core)

add_executable(stage_benchmarks classifier_stages.cpp signal_stages.cpp)
target_link_libraries(stage_benchmarks PRIVATE bench_support eegsweep_core Eigen3::Eigen benchmark::benchmark_main)

add_executable(stream_latency stream_latency.cpp)
target_link_libraries(stream_latency PRIVATE eegsweep_core)

add_executable(search_replay search_replay.cpp unit_costs.cpp)
target_link_libraries(search_replay PRIVATE eegsweep_core nlohmann_json::nlohmann_json)
