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

add_executable(write-manual src/package/manual.c)
target_link_libraries(write-manual knotwork_objects)
add_custom_command(OUTPUT knotwork.1 COMMAND write-manual knotwork.1 DEPENDS write-manual)
add_custom_target(manual DEPENDS knotwork.1)
add_dependencies(knotwork manual)

install(TARGETS knotwork)
install(FILES ${PROJECT_BINARY_DIR}/knotwork.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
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
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenmpi-dev, libpetsc-real-dev, pkg-config, python3, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
# With Makefiles, CPack would first build all, the tests too. With this name it only installs, and needs no Ninja.
set(CPACK_CMAKE_GENERATOR Ninja)
include(CPack)
