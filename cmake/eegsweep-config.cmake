# The library's headers and its interface need no other package.
include("${CMAKE_CURRENT_LIST_DIR}/eegsweep-targets.cmake")
