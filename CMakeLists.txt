cmake_minimum_required(VERSION 3.21)
project(Knotwork VERSION 0.2.0 LANGUAGES C DESCRIPTION "Adaptive isogeometric Poisson solver")

option(KNOTWORK_WERROR "Treat compiler warnings as errors" OFF)
option(KNOTWORK_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(KNOTWORK_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(BUILD_TESTING "Build the tests and the C examples" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

find_package(MPI REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
set(HDF5_PREFER_PARALLEL TRUE)
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "Knotwork needs an HDF5 that was built with MPI, but the one in ${HDF5_INCLUDE_DIRS} is serial. "
                      "Install a parallel one (on Debian, libhdf5-openmpi-dev) or set HDF5_ROOT to one, "
                      "and configure again in an empty build folder.")
endif()
find_package(GSL REQUIRED)
find_package(EXPAT REQUIRED)
find_package(PNG 1.6.22 REQUIRED) # for png_image_write_to_memory

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings
                    -Wformat=2 -Wundef -Wvla -Wno-psabi $<$<BOOL:${KNOTWORK_WERROR}>:-Werror>)
add_compile_options(-fopenmp-simd -fno-math-errno -ffp-contract=fast)
# With AVX2, GCC keeps vectors of eight lanes on the stack. Left to itself it copies them in narrow parts, which stalls.
include(CheckCCompilerFlag)
check_c_compiler_flag(-mmove-max=512 KNOTWORK_HAS_WIDE_MOVES)
if(KNOTWORK_HAS_WIDE_MOVES)
  add_compile_options(-mmove-max=512 -mstore-max=512)
endif()
add_compile_definitions(_XOPEN_SOURCE=700 _DEFAULT_SOURCE)
if(KNOTWORK_SANITIZE OR KNOTWORK_FUZZ)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
                      $<$<BOOL:${KNOTWORK_FUZZ}>:-fsanitize=fuzzer-no-link>)
  add_link_options(-fsanitize=address,undefined)
endif()

# The tests link these objects, to reach names that the shared library hides.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c estimators/*.c solvers/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/(program/main|package/manual).c$")
add_library(knotwork_objects OBJECT ${library_sources})
include(src/io/report/assets/embed.cmake)
set_target_properties(knotwork_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(knotwork_objects PUBLIC include src .)
target_compile_definitions(knotwork_objects PRIVATE KW_VERSION="${PROJECT_VERSION}")
target_link_libraries(knotwork_objects PUBLIC PkgConfig::PETSC MPI::MPI_C HDF5::HDF5 GSL::gsl EXPAT::EXPAT
                      PNG::PNG m)

add_library(knotwork_library SHARED $<TARGET_OBJECTS:knotwork_objects>)
target_include_directories(knotwork_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(knotwork_library PUBLIC PkgConfig::PETSC MPI::MPI_C PRIVATE HDF5::HDF5 GSL::gsl EXPAT::EXPAT
                      PNG::PNG m)
add_library(Knotwork::knotwork ALIAS knotwork_library)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(knotwork_library PRIVATE -Wl,--version-script=${PROJECT_SOURCE_DIR}/src/package/exports.map)
endif()
set_target_properties(knotwork_library PROPERTIES OUTPUT_NAME knotwork EXPORT_NAME knotwork VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR})

file(RELATIVE_PATH examples_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/knotwork/examples)
add_executable(knotwork src/program/main.c)
target_compile_definitions(knotwork PRIVATE KW_EXAMPLES_FROM_BIN="${examples_from_bin}")
target_link_libraries(knotwork knotwork_library)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/examples ${PROJECT_BINARY_DIR}/examples SYMBOLIC)

add_subdirectory(python)
include(src/package/package.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(examples/c c-examples)
  add_subdirectory(tests)
endif()
