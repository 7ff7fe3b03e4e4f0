# What `cmake --install` lays out for find_package(dimreg).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/dimreg")
install(TARGETS dimreg EXPORT dimreg-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY cpp/include/dimreg TYPE INCLUDE)
install(EXPORT dimreg-targets NAMESPACE dimreg:: DESTINATION "${package_dir}")
write_basic_package_version_file(dimreg-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/dimreg-config.cmake "${PROJECT_BINARY_DIR}/dimreg-config-version.cmake"
  DESTINATION "${package_dir}")
