find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)

add_library(rfidd_mqtt STATIC bridge.cpp config.cpp connection.cpp cursor_file.cpp relay.cpp signals.cpp subscription.cpp
                              tls.cpp topic.cpp)
target_link_libraries(rfidd_mqtt PUBLIC rfidd_systemd
                                 PRIVATE rfidd_marshal rfidd_toml PkgConfig::MOSQUITTO PkgConfig::SYSTEMD OpenSSL::SSL
                                         nlohmann_json::nlohmann_json)

add_executable(rfidd-mqtt main.cpp)
target_link_libraries(rfidd-mqtt PRIVATE rfidd_mqtt CLI11::CLI11)
target_compile_definitions(rfidd-mqtt PRIVATE RFIDD_VERSION="${PROJECT_VERSION}"
                                              RFIDD_CONFIG_DIR="${CMAKE_INSTALL_FULL_SYSCONFDIR}/rfidd"
                                              RFIDD_STATE_DIR="${CMAKE_INSTALL_FULL_LOCALSTATEDIR}/lib/rfidd-mqtt")
