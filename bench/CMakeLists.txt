add_executable(rbf_against_libsvm rbf_against_libsvm.cpp ${PROJECT_SOURCE_DIR}/tests/support/problems.cpp
                                  ${PROJECT_SOURCE_DIR}/tests/support/libsvm_oracle.cpp)
target_link_libraries(rbf_against_libsvm PRIVATE eegsweep_kernels libsvm fmt::fmt)
