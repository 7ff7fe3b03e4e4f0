# The two widest precisions of the flow come from Boost.Multiprecision. It is header-only and one
# source file alone sees it, so the installed package does not depend on it.
option(DIMREG_BOOST "Use Boost.Multiprecision for the flow's 212 and 424 bits" ON)

function(dimreg_use_multiprecision)
  # pip's cmeel-boost unpacks into cmeel.prefix, in some directory on Python's path.
  set(hints "")
  if(NOT DIMREG_BOOST_INCLUDE_DIR)
    find_program(DIMREG_BOOST_PYTHON NAMES ${Python_EXECUTABLE} python3 python)
    mark_as_advanced(DIMREG_BOOST_PYTHON)
    set(python "${DIMREG_BOOST_PYTHON}")
    if(Python_EXECUTABLE)
      set(python "${Python_EXECUTABLE}")
    endif()
    if(python)
      execute_process(
        COMMAND "${python}" -c
          "import sys; print(*(p + '/cmeel.prefix/include' for p in sys.path if p), sep=chr(59))"
        OUTPUT_VARIABLE hints OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    endif()
  endif()
  find_path(DIMREG_BOOST_INCLUDE_DIR boost/multiprecision/cpp_bin_float.hpp
    HINTS ${Boost_ROOT} ${BOOST_ROOT} ENV BOOST_ROOT ${hints}
    PATH_SUFFIXES include
    DOC "The directory that holds boost/multiprecision")
  if(NOT DIMREG_BOOST_INCLUDE_DIR)
    message(STATUS "dimreg: no Boost.Multiprecision (pip install cmeel-boost); "
                   "the flow stops at 106 bits")
    return()
  endif()
  message(STATUS "dimreg: Boost.Multiprecision from ${DIMREG_BOOST_INCLUDE_DIR}")
  target_include_directories(dimreg SYSTEM PRIVATE "${DIMREG_BOOST_INCLUDE_DIR}")
  set_property(SOURCE cpp/src/methods/flow/one_loop/rung_widest.cpp
    APPEND PROPERTY COMPILE_DEFINITIONS DIMREG_HAS_BOOST)
endfunction()

if(DIMREG_BOOST)
  dimreg_use_multiprecision()
endif()
