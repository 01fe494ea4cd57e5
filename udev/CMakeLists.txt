add_library(rfidd_udev STATIC monitor.cpp)
target_link_libraries(rfidd_udev PUBLIC rfidd_common PRIVATE PkgConfig::UDEV)
