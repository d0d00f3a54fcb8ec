cmake_minimum_required(VERSION 3.22)
project(sweep_and_decode LANGUAGES CXX)

find_package(eegsweep 0.1 REQUIRED)

add_executable(sweep_and_decode sweep_and_decode.cpp)
target_link_libraries(sweep_and_decode PRIVATE eegsweep::eegsweep)
