add_library(rfidd_systemd STATIC log.cpp service.cpp)
target_link_libraries(rfidd_systemd PUBLIC rfidd_loop PRIVATE PkgConfig::SYSTEMD)
target_compile_definitions(rfidd_systemd PRIVATE SD_JOURNAL_SUPPRESS_LOCATION)
