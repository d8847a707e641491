# Most of a small source's compile time goes into headers and the templates that every source instantiates again. So the
# sources of one directory are compiled as one, and their private names must differ.
option(COPPICE_UNITY "Compile the sources of each directory together" ON)

# The library headers that nearly every source includes are parsed once, by this target.
set(COPPICE_PRECOMPILED <algorithm> <array> <atomic> <chrono> <cmath> <condition_variable> <deque> <functional> <list> <map>
    <memory> <mutex> <numeric> <optional> <ranges> <set> <span> <string> <thread> <unordered_map> <variant> <vector> <fmt/core.h>)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cpp CONTENT "")
add_library(coppice_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_precompile_headers(coppice_precompiled PRIVATE ${COPPICE_PRECOMPILED})

# coppice_unity(TARGET SOURCE...) groups the sources by their directory.
function(coppice_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${COPPICE_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    # A source of SIMD kernels includes itself once for each instruction set, so it is compiled alone.
    file(STRINGS ${source} dispatch REGEX "foreach_target" LIMIT_COUNT 1)
    if(dispatch)
      # The intrinsics that it uses compile only when they are inlined.
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
    else()
      cmake_path(GET source PARENT_PATH directory)
      cmake_path(RELATIVE_PATH directory BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(REPLACE "/" "_" group ${directory})
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# coppice_library(NAME DEPENDENCY...) makes the library coppice_NAME of every source below the calling folder.
function(coppice_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(coppice_${name} STATIC ${sources})
  target_include_directories(coppice_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(coppice_${name} PUBLIC ${ARGN})
  coppice_unity(coppice_${name} ${sources})
  target_precompile_headers(coppice_${name} REUSE_FROM coppice_precompiled)
endfunction()
