# Defines affinery::affinery, in the same way for a build and for an installed package. Further
# arguments go to add_library.
function(affinery_add_target is_shared library import_library include_dir link_flags)
    if(is_shared)
        add_library(affinery::affinery SHARED IMPORTED ${ARGN})
        if(import_library)
            set_target_properties(affinery::affinery PROPERTIES IMPORTED_IMPLIB "${import_library}"
                                  IMPORTED_IMPLIB_RELEASE "${import_library}")
        endif()
    else()
        add_library(affinery::affinery STATIC IMPORTED ${ARGN})
        set_target_properties(affinery::affinery PROPERTIES INTERFACE_LINK_LIBRARIES "${link_flags}")
    endif()
    set_target_properties(affinery::affinery PROPERTIES IMPORTED_LOCATION "${library}"
                          INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
                          INTERFACE_COMPILE_FEATURES "$<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_17>")
    # `ament_export_dependencies` passes on only the files of named configurations.
    set_target_properties(affinery::affinery PROPERTIES IMPORTED_CONFIGURATIONS RELEASE
                          IMPORTED_LOCATION_RELEASE "${library}")
endfunction()
