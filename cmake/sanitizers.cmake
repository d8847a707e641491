# Builds everything under clang's sanitizers. scripts/sanitize and scripts/fuzz drive it.
set(COPPICE_SANITIZERS "" CACHE STRING "What to pass to -fsanitize=")
if(NOT COPPICE_SANITIZERS)
  return()
endif()

set(CMAKE_CXX_FLAGS_RELEASE "-O1 -gline-tables-only -fno-omit-frame-pointer")
add_compile_options(-fsanitize=${COPPICE_SANITIZERS} -fno-sanitize-recover=all)
add_link_options(-fsanitize=${COPPICE_SANITIZERS})
