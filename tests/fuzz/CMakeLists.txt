# A project of its own, because everything under a fuzzer is built by clang with sanitizers. scripts/fuzz drives it.
cmake_minimum_required(VERSION 3.25)
project(coppice_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(COPPICE_TESTS OFF CACHE BOOL "")
set(COPPICE_WARNINGS_AS_ERRORS OFF CACHE BOOL "")
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
add_subdirectory(../.. coppice EXCLUDE_FROM_ALL)

foreach(format IN ITEMS csv json parquet)
  add_executable(fuzz_${format} readers.cpp)
  target_compile_definitions(fuzz_${format} PRIVATE FUZZED_FORMAT="${format}")
  target_link_libraries(fuzz_${format} PRIVATE coppice_ingest)
endforeach()

add_executable(fuzz_sql sql.cpp)
target_link_libraries(fuzz_sql PRIVATE coppice_planner)
