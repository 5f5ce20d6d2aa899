# So that FetchContent needs no SOURCE_SUBDIR. The library for C and C++ is in c/.
cmake_minimum_required(VERSION 3.16...3.31)
project(affinery NONE)
add_subdirectory(c)
if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
    set(affinery_FOUND ${affinery_FOUND} PARENT_SCOPE)
    set(affinery_TARGETS ${affinery_TARGETS} PARENT_SCOPE)
endif()
