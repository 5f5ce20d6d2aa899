# The target affinery_cargo, which runs cargo. This also sets `library` to the file that it makes,
# `import_library` to that of a DLL, and `link_flags` to what goes with the static library.

find_program(AFFINERY_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin"
             NO_CMAKE_FIND_ROOT_PATH DOC "Rust's build tool")
if(NOT AFFINERY_CARGO)
    message(FATAL_ERROR "Affinery needs cargo, of Rust 1.90 or later. Install it from "
                        "https://rustup.rs, or set AFFINERY_CARGO to its path.")
endif()

set(rust_target "")
if(MINGW AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    set(rust_target x86_64-pc-windows-gnu)
endif()
set(AFFINERY_RUST_TARGET "${rust_target}" CACHE STRING "Rust's name for the target, if that is not the host")
set(is_for_the_host ON)
if(CMAKE_CROSSCOMPILING OR (CMAKE_SIZEOF_VOID_P EQUAL 4 AND CMAKE_HOST_SYSTEM_PROCESSOR MATCHES "64")
   OR (CMAKE_OSX_ARCHITECTURES AND NOT CMAKE_OSX_ARCHITECTURES STREQUAL CMAKE_HOST_SYSTEM_PROCESSOR))
    set(is_for_the_host OFF)
endif()
if(NOT is_for_the_host AND NOT AFFINERY_RUST_TARGET)
    message(FATAL_ERROR "To build Affinery for another CPU or system, set AFFINERY_RUST_TARGET to Rust's name for the "
                        "target, such as aarch64-unknown-linux-gnu.")
endif()

set(target_dir "${CMAKE_CURRENT_BINARY_DIR}/cargo")
if(DEFINED ENV{CARGO_TARGET_DIR})
    get_filename_component(target_dir "$ENV{CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()
set(AFFINERY_CARGO_TARGET_DIR "${target_dir}" CACHE PATH "Where cargo builds; several builds may share it")

# The libraries are those that `cargo rustc -- --print native-static-libs` lists. Rust leaves it to the
# linker to drop unused code, which is most of the library for any one program.
if(MSVC)
    set(link_flags ntdll userenv ws2_32 dbghelp)
elseif(WIN32)
    set(link_flags -lntdll -luserenv -lws2_32 -ldbghelp -Wl,--gc-sections)
elseif(APPLE)
    set(link_flags -Wl,-dead_strip)
elseif(ANDROID)
    set(link_flags -ldl -lm -Wl,--gc-sections)
else()
    set(link_flags -lpthread -ldl -lm -lrt -lutil -Wl,--gc-sections)
endif()

set(output_dir "${CMAKE_CURRENT_BINARY_DIR}")
set(import_library "")
if(NOT AFFINERY_SHARED)
    set(library "${output_dir}/${CMAKE_STATIC_LIBRARY_PREFIX}affinery${CMAKE_STATIC_LIBRARY_SUFFIX}")
elseif(NOT WIN32)
    set(library "${output_dir}/libaffinery${CMAKE_SHARED_LIBRARY_SUFFIX}")
else()
    set(library "${output_dir}/affinery.dll")
    set(import_library "${output_dir}/${CMAKE_STATIC_LIBRARY_PREFIX}affinery.dll${CMAKE_STATIC_LIBRARY_SUFFIX}")
endif()

include("${CMAKE_CURRENT_LIST_DIR}/toolchain.cmake")
set(outputs "${library}" ${import_library})
set(script "${CMAKE_CURRENT_BINARY_DIR}/run-cargo.cmake")
configure_file("${CMAKE_CURRENT_LIST_DIR}/run-cargo.cmake.in" "${script}" @ONLY)

# Cargo runs only after a source or a setting has changed. So `sudo make install` does not run it as root,
# who may have no Rust, and whose files the user could not replace afterwards.
get_filename_component(checkout "${PROJECT_SOURCE_DIR}" DIRECTORY)
set(sources "${checkout}/Cargo.lock" "${PROJECT_SOURCE_DIR}/build.rs")
foreach(crate "${checkout}" "${checkout}/binding" "${PROJECT_SOURCE_DIR}")
    string(REGEX REPLACE "[][*?]" "[\\0]" pattern "${crate}")
    file(GLOB_RECURSE modules CONFIGURE_DEPENDS "${pattern}/src/*.rs")
    list(APPEND sources "${crate}/Cargo.toml" ${modules})
endforeach()
add_custom_command(OUTPUT ${outputs}
                   COMMAND "${CMAKE_COMMAND}" -P "${script}"
                   DEPENDS "${script}" ${sources}
                   COMMENT "Building Affinery with cargo; the first time takes some minutes"
                   USES_TERMINAL VERBATIM)
add_custom_target(affinery_cargo ALL DEPENDS ${outputs})
