# What makes rfidd a system service. rfidctl and rfidsim install themselves.

# The bus and polkit do not look under /usr/local, so these can be set one by one.
set(RFIDD_UNIT_DIR lib/systemd/system CACHE STRING "Where the systemd unit goes")
set(RFIDD_BUS_POLICY_DIR ${CMAKE_INSTALL_DATADIR}/dbus-1/system.d CACHE STRING "Where the bus policy goes")
set(RFIDD_POLKIT_DIR ${CMAKE_INSTALL_DATADIR}/polkit-1/actions CACHE STRING "Where the polkit actions go")

configure_file(systemd/rfidd.service.in rfidd.service @ONLY)

install(TARGETS rfidd)
install(FILES "${PROJECT_BINARY_DIR}/rfidd.service" DESTINATION "${RFIDD_UNIT_DIR}")
install(FILES systemd/rfidd.sysusers DESTINATION lib/sysusers.d RENAME rfidd.conf)
install(FILES udev/99-rfidd.rules DESTINATION lib/udev/rules.d)
install(FILES dbus/org.rfidd1.conf DESTINATION "${RFIDD_BUS_POLICY_DIR}")
install(FILES dbus/org.rfidd1.policy DESTINATION "${RFIDD_POLKIT_DIR}")
install(FILES dbus/org.rfidd1.service DESTINATION "${CMAKE_INSTALL_DATADIR}/dbus-1/system-services")
install(DIRECTORY dbus/interfaces DESTINATION "${CMAKE_INSTALL_DATADIR}/dbus-1")
install(DIRECTORY docs/ TYPE DOC)

set(config_dir "${CMAKE_INSTALL_FULL_SYSCONFDIR}/rfidd")
install(DIRECTORY DESTINATION "${config_dir}/conf.d")

# Installing again leaves an edited configuration alone.
function(install_configuration source)
  cmake_path(GET source FILENAME name)
  install(CODE "
    if(NOT EXISTS \"\$ENV{DESTDIR}${config_dir}/${name}\")
      file(INSTALL \"${PROJECT_SOURCE_DIR}/${source}\" DESTINATION \"${config_dir}\")
    endif()" ${ARGN})
endfunction()
install_configuration(daemon/rfidd.toml)

# The bridge is a component, so that it can have a package of its own.
if(RFIDD_MQTT)
  configure_file(systemd/rfidd-mqtt.service.in rfidd-mqtt.service @ONLY)
  install(TARGETS rfidd-mqtt COMPONENT mqtt)
  install(FILES "${PROJECT_BINARY_DIR}/rfidd-mqtt.service" DESTINATION "${RFIDD_UNIT_DIR}" COMPONENT mqtt)
  install(FILES systemd/rfidd-mqtt.sysusers DESTINATION lib/sysusers.d RENAME rfidd-mqtt.conf COMPONENT mqtt)
  install(FILES docs/man/rfidd-mqtt.8 DESTINATION "${CMAKE_INSTALL_MANDIR}/man8" COMPONENT mqtt)
  install_configuration(tools/rfidd-mqtt/mqtt.toml COMPONENT mqtt)
endif()
