add_library(test_support STATIC capture.cpp)
target_link_libraries(test_support PUBLIC rfidd_vocabulary)

add_library(test_polkit STATIC polkit.cpp)
target_link_libraries(test_polkit PUBLIC rfidd_rig PRIVATE PkgConfig::SYSTEMD)
