# What `cmake --install` and CPack deliver.
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH lib_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(APPLE)
  set(program_folder @loader_path)
else()
  set(program_folder $ORIGIN)
endif()
set_target_properties(knotwork PROPERTIES INSTALL_RPATH "${program_folder}/${lib_from_bin}")
set_target_properties(knotwork knotwork_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS knotwork)
install(TARGETS knotwork_library EXPORT KnotworkTargets)
install(DIRECTORY include/knotwork TYPE INCLUDE)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/knotwork)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/knotwork)
install(FILES README.md CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/knotwork)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Knotwork)
install(EXPORT KnotworkTargets NAMESPACE Knotwork:: DESTINATION ${config_dir})
configure_package_config_file(src/package/KnotworkConfig.cmake.in KnotworkConfig.cmake INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(KnotworkConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/KnotworkConfig.cmake ${PROJECT_BINARY_DIR}/KnotworkConfigVersion.cmake
        DESTINATION ${config_dir})

# PETSc's pkg-config file leaves out MPI, which its headers need.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_cflags)
list(JOIN mpi_cflags " " mpi_cflags)
list(JOIN MPI_C_LIBRARIES " " mpi_libs)
configure_file(src/package/knotwork.pc.in knotwork.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/knotwork.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# One package holds the headers too, so besides the libraries that it links it needs PETSc's headers.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME knotwork)
set(CPACK_PACKAGE_CONTACT "The Knotwork project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION "Solves diffusion problems on NURBS domains with adaptive spline spaces.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenmpi-dev, libpetsc-real-dev, pkg-config")
include(CPack)
