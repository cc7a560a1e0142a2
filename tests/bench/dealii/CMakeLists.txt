# The deal.II programs are a project of their own, so that Knotwork needs neither deal.II nor a C++ compiler.
cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type")

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT DEAL_II_WITH_TRILINOS)
  message(FATAL_ERROR "The baseline needs a deal.II with Trilinos, for its algebraic multigrid")
endif()
deal_ii_initialize_cached_variables()
project(KnotworkBaseline LANGUAGES C CXX)

add_executable(baseline baseline.cc)
deal_ii_setup_target(baseline)

add_executable(matrix_free matrix_free.cc)
deal_ii_setup_target(matrix_free RELEASE)
# Source options follow deal.II's own, so they win. -ffast-math gives vector exp and flushes denormals.
set_source_files_properties(matrix_free.cc PROPERTIES COMPILE_OPTIONS
  "-O3;-march=native;-ffast-math;-fno-unroll-all-loops;-fno-unroll-loops;-fno-stack-protector;-g0")
target_link_options(matrix_free PRIVATE -ffast-math)
