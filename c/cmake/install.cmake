# Installs the library, its headers, and the files for find_package and pkg-config. Those find the
# rest from where they lie, so the whole prefix can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(library_dir "${CMAKE_INSTALL_LIBDIR}")
if(import_library)
    set(library_dir "${CMAKE_INSTALL_BINDIR}")
    install(FILES "${import_library}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
endif()
install(FILES "${library}" DESTINATION "${library_dir}")
install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")

get_filename_component(library_name "${library}" NAME)
get_filename_component(import_library_name "${import_library}" NAME)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/affinery")
configure_package_config_file(cmake/affinery-config.cmake.in affinery-config.cmake
                              INSTALL_DESTINATION "${package_dir}"
                              PATH_VARS library_dir CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(affinery-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/target.cmake "${PROJECT_BINARY_DIR}/affinery-config.cmake"
              "${PROJECT_BINARY_DIR}/affinery-config-version.cmake" DESTINATION "${package_dir}")

file(RELATIVE_PATH pc_include_dir "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
set(pc_libraries -laffinery)
if(NOT AFFINERY_SHARED)
    string(JOIN " " pc_libraries -laffinery ${link_flags})
endif()
configure_file(cmake/affinery.pc.in affinery.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/affinery.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
