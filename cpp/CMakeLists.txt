# The library is defined in this folder so that its objects outlive the top CMakeFiles, which each
# isolated `pip install` deletes.
file(GLOB_RECURSE dimreg_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" src/*.cpp)
# The sources that compute with more than 106 bits.
set(wide "support/big|methods/flow/one_loop/rung_widest|methods/flow/quick/polygon_236")
if(DIMREG_UNITY)
  include("${PROJECT_SOURCE_DIR}/cmake/units.cmake")
endif()
add_library(dimreg STATIC ${dimreg_sources})
add_library(dimreg::dimreg ALIAS dimreg)
target_compile_features(dimreg PUBLIC cxx_std_20)
target_include_directories(dimreg
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  PRIVATE src)
target_link_libraries(dimreg PRIVATE Threads::Threads)
set_target_properties(dimreg PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
if(NOT CMAKE_ARCHIVE_OUTPUT_DIRECTORY)
  set_target_properties(dimreg PROPERTIES ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()
dimreg_common_options(dimreg)

# Adds options to the sources and units whose paths, below their folders, begin with the pattern.
function(dimreg_source_options pattern)
  list(FILTER dimreg_sources INCLUDE REGEX "(^src|/dimreg-units)/(${pattern})")
  set_property(SOURCE ${dimreg_sources} APPEND PROPERTY COMPILE_OPTIONS ${ARGN})
endfunction()

# Double-double arithmetic needs every rounding that its source shows. Only the vector kernels may
# fuse a multiplication with an addition.
if(MSVC)
  target_compile_options(dimreg PRIVATE /fp:precise)
elseif(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(dimreg PRIVATE -fno-fast-math -fno-math-errno -fno-trapping-math
    -ffp-contract=off)
  # A parent project that names no build type still wants fast integrals.
  target_compile_options(dimreg PRIVATE $<$<CONFIG:>:-O3>)
  dimreg_source_options(tape/kernels -O3 -ffp-contract=fast -fopenmp-simd)
  dimreg_source_options(methods/flow/two_loop/inner_53 -ffp-contract=fast)
  # Vector loads of the limbs of a wide number stall on the stores that made them.
  dimreg_source_options("wide|${wide}" -fno-tree-vectorize -fno-tree-slp-vectorize)
endif()

if(NOT MSVC AND CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  # Clang's `flatten` inlines only one level of calls. What stays a call below `vectorised` runs
  # without AVX2 and FMA.
  dimreg_source_options("(methods/)?(flow|sectors)" -mllvm -inline-threshold=2500)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND DIMREG_UNITY)
  # GCC allows less inlining in a large unit, which makes a long numerator a tenth slower to read.
  dimreg_source_options(reading --param=inline-unit-growth=100)
endif()
