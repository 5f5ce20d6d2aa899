# The tests, as a project that uses the library. `run` builds and runs them.
cmake_minimum_required(VERSION 3.16...3.31)
project(affinery-tests C CXX)
enable_testing()
add_subdirectory(.. affinery)

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
# Or the compiler would keep quiet about our own headers.
set(CMAKE_NO_SYSTEM_FROM_IMPORTED ON)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -ffp-contract=off)
if(WIN32)
    add_link_options(-static)
else()
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()

function(add_test_program source)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} affinery::affinery m ${ARGN})
    add_test(NAME ${name} COMMAND ${name})
endfunction()

add_test_program(answers.c)
add_test_program(hashes.c)
add_test_program(refusals.c)
add_test_program(handles.cpp)
add_test_program(ranges.cpp)

if(NOT CMAKE_CROSSCOMPILING)
    find_package(PCL REQUIRED COMPONENTS common)
    include_directories(SYSTEM ${PCL_INCLUDE_DIRS})
    add_test_program(eigen.cpp)
    add_test_program(findings.cpp)
    add_test_program(packed.cpp)
    add_test_program(pcl_clouds.cpp ${PCL_COMMON_LIBRARIES})
    add_test_program(pcl_jobs.cpp ${PCL_COMMON_LIBRARIES})
    add_test_program(pcl_transforms.cpp ${PCL_COMMON_LIBRARIES})
    add_test(NAME mistakes
             COMMAND "${CMAKE_COMMAND}" "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DPEERS=${PCL_INCLUDE_DIRS}"
                     -P "${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cmake")
    add_test(NAME standard
             COMMAND "${CMAKE_COMMAND}" "-DCOMPILER=${CMAKE_CXX_COMPILER}" -P "${CMAKE_CURRENT_SOURCE_DIR}/standard.cmake")
endif()
