# Builds the library with cargo, as the target affinery::affinery. docs/c.md explains the options.
cmake_minimum_required(VERSION 3.16...3.31)
file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(affinery VERSION ${version} LANGUAGES C)

option(AFFINERY_SHARED "Build a shared library, and not a static one" ${BUILD_SHARED_LIBS})
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR OR CMAKE_PROJECT_NAME STREQUAL "affinery")
    option(AFFINERY_INSTALL "Install the library, its headers and its package files" ON)
else()
    # A program that links it statically needs none of it once it is built.
    option(AFFINERY_INSTALL "Install the library, its headers and its package files" ${AFFINERY_SHARED})
endif()

include(cmake/cargo.cmake)
include(cmake/target.cmake)
affinery_add_target("${AFFINERY_SHARED}" "${library}" "${import_library}"
                    "${CMAKE_CURRENT_SOURCE_DIR}/include" "${link_flags}" GLOBAL)
add_dependencies(affinery::affinery affinery_cargo)

# So that `ament_target_dependencies` takes it as it takes a package that was found.
if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
    set(affinery_FOUND TRUE PARENT_SCOPE)
    set(affinery_TARGETS affinery::affinery PARENT_SCOPE)
endif()

if(AFFINERY_INSTALL)
    include(cmake/install.cmake)
endif()
