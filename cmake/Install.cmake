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

# Installing again leaves an edited configuration alone.
set(config_dir "${CMAKE_INSTALL_FULL_SYSCONFDIR}/rfidd")
install(DIRECTORY DESTINATION "${config_dir}/conf.d")
install(CODE "
  if(NOT EXISTS \"\$ENV{DESTDIR}${config_dir}/rfidd.toml\")
    file(INSTALL \"${PROJECT_SOURCE_DIR}/daemon/rfidd.toml\" DESTINATION \"${config_dir}\")
  endif()")
