add_library(rfidd_udev STATIC monitor.cpp)
target_link_libraries(rfidd_udev PUBLIC rfidd_contract PRIVATE PkgConfig::UDEV)
