# Compiles programs with COMPILER under the standards before C++17, and fails unless each gets one error, which
# names C++17.
cmake_minimum_required(VERSION 3.16...3.31)
set(include_dir "${CMAKE_CURRENT_LIST_DIR}/../include")

function(expect_one_error advice)
    execute_process(COMMAND "${COMPILER}" "-I${include_dir}" -x c++ ${ARGN} OUTPUT_QUIET ERROR_VARIABLE said)
    string(REGEX MATCHALL "error: " errors "${said}")
    list(LENGTH errors count)
    if(NOT count EQUAL 1 OR NOT said MATCHES "error: [^\n]*needs C\\+\\+17[^\n]*${advice}")
        message(FATAL_ERROR "With ${ARGN}, the compiler gave ${count} errors:\n${said}")
    endif()
endfunction()

file(GLOB headers "${include_dir}/affinery/*.hpp")
foreach(source IN LISTS headers ITEMS "${CMAKE_CURRENT_LIST_DIR}/ranges.cpp")
    foreach(standard c++11 c++14)
        expect_one_error(-std= -std=${standard} -fsyntax-only -include "${source}" /dev/null)
    endforeach()
endforeach()

# MSVC gives its standard in _MSVC_LANG, and an old one in __cplusplus. The preprocessor alone can play that part.
set(as_msvc -std=c++14 -E -include "${include_dir}/affinery/affinery.hpp" /dev/null)
expect_one_error(/std: ${as_msvc} -D_MSVC_LANG=201402L)
execute_process(COMMAND "${COMPILER}" -x c++ ${as_msvc} -D_MSVC_LANG=201703L OUTPUT_QUIET RESULT_VARIABLE result)
if(NOT result EQUAL 0)
    message(FATAL_ERROR "The headers refuse MSVC's C++17.")
endif()
