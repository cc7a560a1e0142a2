find_package(cmocka CONFIG REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources} $<TARGET_OBJECTS:knotwork_objects>)
target_link_libraries(test_support PUBLIC knotwork_objects ${CMOCKA_LIBRARIES})
target_compile_definitions(test_support PUBLIC KW_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           KW_BINARY_DIR="${PROJECT_BINARY_DIR}" KW_MPIEXEC="${MPIEXEC_EXECUTABLE}"
                           $<$<BOOL:${KNOTWORK_SANITIZE}>:KW_SANITIZED>)

# Quick start-up, and leave to run as root on few cores.
set(test_environment OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none OPENBLAS_NUM_THREADS=1)
# MPI leaks, so leaks are counted on PETSc's allocator instead: see support/testing.c.
list(APPEND test_environment ASAN_OPTIONS=detect_leaks=0)

# Tests that run at the same time would race for one session folder of OpenMPI's.
function(set_test_environment name)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/sessions/${name})
  file(MAKE_DIRECTORY ${folder})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment};OMPI_MCA_orte_tmpdir_base=${folder}"
                       TIMEOUT 1800)
endfunction()

# Each file is one test program. Those named parallel-* run on three ranks; cli* run the program.
file(GLOB test_sources CONFIGURE_DEPENDS *.c)
foreach(source ${test_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} test_support)
  if(name MATCHES "^cli")
    add_dependencies(${name} knotwork)
  endif()
  if(name MATCHES "^parallel-")
    add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:${name}>)
    set_tests_properties(${name} PROPERTIES PROCESSORS 2)
  else()
    add_test(NAME ${name} COMMAND ${name})
  endif()
  set_test_environment(${name})
endforeach()

# Each folder of cases is one test. The answers must also hold on two ranks.
find_package(Python3 3.10 COMPONENTS Interpreter)
function(add_cases name folder ranks)
  add_test(NAME ${name} COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/cases/check $<TARGET_FILE:knotwork>
           ${CMAKE_CURRENT_SOURCE_DIR}/cases/${folder} -n ${ranks} --mpiexec ${MPIEXEC_EXECUTABLE})
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks})
  set_test_environment(${name})
endfunction()
if(Python3_FOUND)
  file(GLOB case_folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cases cases/*)
  list(REMOVE_ITEM case_folders check)
  foreach(folder ${case_folders})
    add_cases(cases-${folder} ${folder} 1)
  endforeach()
  add_cases(parallel-cases-answers answers 2)
else()
  message(WARNING "Without Python 3.10 or later, the tests leave out tests/cases")
endif()

# The interpreter is chosen when the test runs; without NumPy and pytest it is skipped. A Python cannot load a sanitized
# library, so there job.c alone tests the interface below the package.
if(NOT KNOTWORK_SANITIZE AND NOT KNOTWORK_FUZZ)
  add_test(NAME python COMMAND ${PROJECT_SOURCE_DIR}/python/tests/run ${PROJECT_BINARY_DIR})
  set_test_environment(python)
  set_tests_properties(python PROPERTIES SKIP_RETURN_CODE 77)
  set_property(TEST python APPEND PROPERTY ENVIRONMENT KNOTWORK_CMAKE=${CMAKE_COMMAND} KNOTWORK_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()

# Other programs read the outputs. Where one is missing, its test is skipped.
function(add_reader name modules)
  add_test(NAME reader-${name} COMMAND sh -c [[python=$("$0" "$1") || exit 77; exec "$python" "$2" "$3"]]
           ${PROJECT_SOURCE_DIR}/python/interpreter ${modules} ${CMAKE_CURRENT_SOURCE_DIR}/readers/${name}.py
           $<TARGET_FILE:knotwork>)
  set_test_environment(reader-${name})
  set_tests_properties(reader-${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()
add_reader(browser json)
add_reader(field meshio,h5py)

# The pages that a new user follows, as they stand. They need Python, which cannot load a sanitized library.
if(Python3_FOUND AND NOT KNOTWORK_SANITIZE AND NOT KNOTWORK_FUZZ)
  foreach(page README docs/first-problem)
    get_filename_component(name ${page} NAME)
    add_test(NAME manual-${name} COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/manual/follow
             ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/${page}.md)
    set_test_environment(manual-${name})
    set_tests_properties(manual-${name} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()
endif()

# The C examples must end with the results that they state.
foreach(example "callbacks;Rate: 1\\.[4-9]" "own-marker;error 0\\.0000" "lineage;level 30: gap 1")
  list(POP_FRONT example name)
  add_test(NAME example-${name} COMMAND example-${name})
  set_tests_properties(example-${name} PROPERTIES PASS_REGULAR_EXPRESSION "${example}")
  set_test_environment(example-${name})
endforeach()

add_test(NAME example-own-estimator COMMAND example-own-estimator -problem_exact "atan(20*(x - y))"
         -estimator_variant interior -expect_rate 1.5)
set_test_environment(example-own-estimator)

if(KNOTWORK_FUZZ)
  file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.c)
  foreach(source ${fuzz_sources})
    get_filename_component(name ${source} NAME_WE)
    add_executable(fuzz-${name} ${source})
    target_link_libraries(fuzz-${name} test_support)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()

add_executable(product EXCLUDE_FROM_ALL bench/product.c)
target_link_libraries(product PkgConfig::PETSC MPI::MPI_C m)
add_executable(share EXCLUDE_FROM_ALL bench/share.c)
target_link_libraries(share knotwork_objects)
