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

# It is optimised in a debug build too: it would be far slower otherwise, and has no C runtime of its own.
set(arguments build --release --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
              --target-dir "${AFFINERY_CARGO_TARGET_DIR}")
# Cargo cannot reach the job server that make announces, and would warn of that.
set(environment --unset=MAKEFLAGS --unset=MFLAGS --unset=CARGO_BUILD_TARGET)
set(output_dir "${AFFINERY_CARGO_TARGET_DIR}/release")
if(AFFINERY_RUST_TARGET)
    list(APPEND arguments --target ${AFFINERY_RUST_TARGET})
    set(output_dir "${AFFINERY_CARGO_TARGET_DIR}/${AFFINERY_RUST_TARGET}/release")
    if(CMAKE_CROSSCOMPILING AND NOT MSVC)
        string(MAKE_C_IDENTIFIER "CARGO_TARGET_${AFFINERY_RUST_TARGET}_LINKER" linker_variable)
        string(TOUPPER ${linker_variable} linker_variable)
        list(APPEND environment "${linker_variable}=${CMAKE_C_COMPILER}")
    endif()
endif()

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

set(import_library "")
if(NOT AFFINERY_SHARED)
    set(library "${output_dir}/${CMAKE_STATIC_LIBRARY_PREFIX}affinery${CMAKE_STATIC_LIBRARY_SUFFIX}")
elseif(NOT WIN32)
    set(library "${output_dir}/libaffinery${CMAKE_SHARED_LIBRARY_SUFFIX}")
else()
    set(library "${output_dir}/affinery.dll")
    set(import_library "${output_dir}/${CMAKE_STATIC_LIBRARY_PREFIX}affinery.dll${CMAKE_STATIC_LIBRARY_SUFFIX}")
endif()

add_custom_target(affinery_cargo ALL
                  COMMAND "${CMAKE_COMMAND}" -E env ${environment} "${AFFINERY_CARGO}" ${arguments}
                  BYPRODUCTS "${library}" ${import_library}
                  COMMENT "Building Affinery with cargo; the first time takes some minutes"
                  USES_TERMINAL VERBATIM)
