# For every program: it needs neither Asio nor sdbus-c++.
add_library(rfidd_marshal STATIC marshal.cpp)
target_link_libraries(rfidd_marshal PUBLIC rfidd_base PRIVATE PkgConfig::SYSTEMD)

add_library(rfidd_dbus STATIC authority.cpp bus.cpp client.cpp codec.cpp connection.cpp interface.cpp lifeline.cpp
  name.cpp)
target_link_libraries(rfidd_dbus PUBLIC rfidd_contract rfidd_marshal PRIVATE rfidd_sdbus_compat PkgConfig::SYSTEMD)

add_library(rfidd_sdbus_compat STATIC compat.cpp)
target_link_libraries(rfidd_sdbus_compat PUBLIC PkgConfig::SDBUS PRIVATE PkgConfig::SYSTEMD)
string(REGEX MATCH "^[0-9]+" sdbus_major "${SDBUS_VERSION}")
target_compile_definitions(rfidd_sdbus_compat PRIVATE RFIDD_SDBUS_MAJOR=${sdbus_major})
