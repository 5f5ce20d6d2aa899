# Compiles mistakes.cpp with COMPILER and the headers in PEERS, and fails unless each mistake gets its message.
cmake_minimum_required(VERSION 3.16...3.31)
set(source "${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp")
list(TRANSFORM PEERS PREPEND -I)
execute_process(COMMAND "${COMPILER}" -std=c++17 -fsyntax-only "-I${CMAKE_CURRENT_LIST_DIR}/../include" ${PEERS} "${source}"
                ERROR_VARIABLE said)

file(STRINGS "${source}" expectations REGEX "^ +// error: ")
if(NOT expectations)
    message(FATAL_ERROR "${source} expects no error")
endif()
foreach(expectation IN LISTS expectations)
    string(REGEX REPLACE "^ +// error: " "" words "${expectation}")
    if(NOT said MATCHES "error: static.assert[^\n]*${words}")
        message(FATAL_ERROR "The compiler did not say \"${words}\". It said:\n${said}")
    endif()
endforeach()
