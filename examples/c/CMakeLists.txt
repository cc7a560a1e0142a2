# Builds as part of Knotwork, or alone against an installed one: cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.21)
project(KnotworkExamples LANGUAGES C)

if(NOT TARGET Knotwork::knotwork)
  find_package(Knotwork REQUIRED)
endif()

foreach(name callbacks own-estimator own-marker lineage)
  add_executable(example-${name} ${name}.c)
  target_link_libraries(example-${name} Knotwork::knotwork m)
endforeach()
