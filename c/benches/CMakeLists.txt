# The benchmark beside PCL, Eigen and OpenCV. `run` builds and runs it.
cmake_minimum_required(VERSION 3.16...3.31)
project(affinery-bench C CXX)
add_subdirectory(.. affinery)
find_package(PCL REQUIRED COMPONENTS common filters)
find_path(OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE opencv_core REQUIRED)

set(CMAKE_CXX_STANDARD 17)
add_compile_options(-O3 -DNDEBUG -Wall -Wextra -Werror)
add_executable(race race.cpp)
target_link_libraries(race ${CMAKE_DL_LIBS})

# Where PCL's loop lies within a cache line changes its time by half, so the rivals are built with
# their code at several offsets, and the best counts. In one program the linker would keep one copy of
# each template, so each build is a module that binds to its own.
set(CODE_OFFSETS 0 16 32 48 CACHE STRING "Bytes by which each function's code is shifted")
foreach(offset IN LISTS CODE_OFFSETS)
    foreach(build baseline-${offset} native-${offset})
        add_library(${build} MODULE rivals.cpp)
        target_include_directories(${build} SYSTEM PRIVATE ${PCL_INCLUDE_DIRS} ${OPENCV_INCLUDE_DIR})
        target_link_libraries(${build} affinery::affinery ${PCL_COMMON_LIBRARIES} ${PCL_FILTERS_LIBRARIES} ${OPENCV_CORE})
        target_compile_options(${build} PRIVATE -fvisibility=hidden -falign-functions=64 -fpatchable-function-entry=${offset},${offset})
        target_link_options(${build} PRIVATE -Wl,-Bsymbolic)
        list(APPEND modules "\"$<TARGET_FILE:${build}>\"")
        add_dependencies(race ${build})
    endforeach()
    target_compile_options(native-${offset} PRIVATE -march=native -DIS_NATIVE)
endforeach()
string(JOIN "," modules ${modules})
target_compile_definitions(race PRIVATE MODULES=${modules})
