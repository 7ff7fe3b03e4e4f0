# Groups the sources of the library into a few units, each compiled as one file. Most of the time
# for a single source goes into the headers and templates that it shares with its neighbours.

list(TRANSFORM dimreg_sources REPLACE "^src/" "" OUTPUT_VARIABLE loose)
# These have options of their own, or take as long as a unit.
set(single tape/kernels.cpp methods/flow/two_loop/inner_53.cpp methods/flow/two_loop/inner_106.cpp)
list(REMOVE_ITEM loose ${single})
set(units)

# Makes a unit of the loose sources whose paths begin with one of the further arguments.
function(dimreg_unit name)
  list(JOIN ARGN "|" folders)
  set(members ${loose})
  list(FILTER members INCLUDE REGEX "^(${folders})")
  list(FILTER loose EXCLUDE REGEX "^(${folders})")
  list(TRANSFORM members REPLACE ".+" "#include \"\\0\"\n")
  string(CONCAT text ${members})
  # CMake's UNITY_BUILD writes absolute paths, which ccache cannot share between checkouts.
  set(unit "${CMAKE_BINARY_DIR}/dimreg-units/${name}.cpp")
  file(CONFIGURE OUTPUT "${unit}" CONTENT "${text}")
  set(loose ${loose} PARENT_SCOPE)
  set(units ${units} "${unit}" PARENT_SCOPE)
endfunction()

# The units take about equally long, so that eight cores stay busy.
dimreg_unit(wide ${wide})
dimreg_unit(api api/ methods/select)
dimreg_unit(contour_two_loop methods/contour/two_loop/ methods/contour/black_box/)
dimreg_unit(contour_one_loop methods/contour/)
dimreg_unit(feynman algebra/ feynman/)
dimreg_unit(flow_two_loop methods/flow/two_loop/)
dimreg_unit(flow_quick methods/flow/quick/)
dimreg_unit(flow_core methods/flow/core/)
dimreg_unit(flow_one_loop methods/flow/)
dimreg_unit(numerics support/ series/ tape/ rules/ accuracy/ quadrature/)
dimreg_unit(reading syntax/ kinematics/ integrand/)
dimreg_unit(sectors methods/sectors/)

list(APPEND loose ${single})
list(TRANSFORM loose PREPEND src/)
set(dimreg_sources ${units} ${loose})
