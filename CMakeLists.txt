cmake_minimum_required(VERSION 3.25)

include(cmake/PickCompiler.cmake)
project(rfidd VERSION 0.1.0 DESCRIPTION "UHF RFID readers on D-Bus" LANGUAGES CXX)

include(CTest)
include(GNUInstallDirs)
include(cmake/Compiler.cmake)

find_package(Boost 1.81 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
if(fmt_VERSION VERSION_GREATER_EQUAL 12)
  add_compile_definitions(FMT_DEPRECATED_HEAVY_CORE)  # Without it, fmt/core.h has no fmt::format.
endif()
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(SDBUS REQUIRED IMPORTED_TARGET sdbus-c++>=1.2)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(UDEV REQUIRED IMPORTED_TARGET libudev)

option(RFIDD_MQTT "Build the MQTT bridge, which needs libmosquitto" ON)
if(RFIDD_MQTT)
  pkg_check_modules(MOSQUITTO REQUIRED IMPORTED_TARGET libmosquitto>=2.0)
endif()

add_subdirectory(base)
add_subdirectory(drivers)
add_subdirectory(dbus)
add_subdirectory(systemd)
add_subdirectory(toml)
add_subdirectory(udev)
add_subdirectory(daemon)
add_subdirectory(tools/rfidctl)
if(RFIDD_MQTT)
  add_subdirectory(tools/rfidd-mqtt)
endif()
add_subdirectory(tools/rfidsim)
add_subdirectory(tools/rig)
add_subdirectory(docs/man)

include(cmake/Install.cmake)

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()

add_subdirectory(tools/bench)
