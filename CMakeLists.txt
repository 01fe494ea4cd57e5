cmake_minimum_required(VERSION 3.25)

include(cmake/PickCompiler.cmake)
project(rfidd VERSION 0.1.0 DESCRIPTION "UHF RFID readers on D-Bus" LANGUAGES CXX)

include(CTest)
include(GNUInstallDirs)
include(cmake/Compiler.cmake)

find_package(Boost 1.81 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)

add_subdirectory(drivers)
add_subdirectory(tools/rfidsim)

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
