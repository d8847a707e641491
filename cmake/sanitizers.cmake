# Builds everything under clang's sanitizers. scripts/sanitize and scripts/fuzz drive it.
set(COPPICE_SANITIZERS "" CACHE STRING "What to pass to -fsanitize=")
if(NOT COPPICE_SANITIZERS)
  return()
endif()

set(CMAKE_CXX_FLAGS_RELEASE "-O1 -gline-tables-only -fno-omit-frame-pointer")
add_compile_options(-fsanitize=${COPPICE_SANITIZERS} -fno-sanitize-recover=all)
add_link_options(-fsanitize=${COPPICE_SANITIZERS})

# These builds are rare, so they gain more from precompiled headers than from the compiler cache.
set(CMAKE_CXX_COMPILER_LAUNCHER "")
set(COPPICE_PRECOMPILED <algorithm> <atomic> <chrono> <functional> <map> <memory> <mutex> <optional> <ranges> <span> <string>
    <unordered_map> <variant> <vector>)
