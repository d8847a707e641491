# coppice_library(NAME DEPENDENCY...) makes the library coppice_NAME of every source below the calling folder.
function(coppice_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.h)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(coppice_${name} STATIC ${sources} CMakeLists.txt)
  set_target_properties(coppice_${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(coppice_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(coppice_${name} PUBLIC ${ARGN})
endfunction()
