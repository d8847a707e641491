cmake_minimum_required(VERSION 3.25)
project(coppice VERSION 0.1.0 DESCRIPTION "An OLAP query server that makes itself fast" LANGUAGES CXX)

option(COPPICE_TESTS "Configure the tests and the benchmarks" ON)
option(COPPICE_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" ON)

include(cmake/toolchain.cmake)
include(cmake/sanitizers.cmake)
include(cmake/folders.cmake)

# From the bottom up: a folder includes only those before it. scripts/check-layers reads this list.
set(COPPICE_FOLDERS common algorithms expression storage star index ingest parser planner exec tuning engine proto server cli)
foreach(folder IN LISTS COPPICE_FOLDERS)
  add_subdirectory(${folder})
endforeach()

if(COPPICE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
