add_library(test_support STATIC capture.cpp)
target_link_libraries(test_support PUBLIC rfidd_vocabulary)

add_library(test_polkit STATIC polkit.cpp)
target_link_libraries(test_polkit PUBLIC rfidd_rig PRIVATE PkgConfig::SYSTEMD)

add_library(quirks_preload MODULE quirks_preload.cpp)
target_link_libraries(quirks_preload PRIVATE PkgConfig::SYSTEMD ${CMAKE_DL_LIBS})
target_compile_options(quirks_preload PRIVATE -fno-sanitize=all)
target_link_options(quirks_preload PRIVATE -fno-sanitize=all)
set_target_properties(quirks_preload PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
