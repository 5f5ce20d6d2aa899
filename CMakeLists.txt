# So that FetchContent needs no SOURCE_SUBDIR. The library for C and C++ is in c/.
cmake_minimum_required(VERSION 3.16...3.31)
project(affinery-checkout NONE)
add_subdirectory(c)
