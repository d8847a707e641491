find_package(CLI11 REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_library(EDIT_LIBRARY edit REQUIRED)
coppice_library(cli coppice_server)
target_link_libraries(coppice_cli PRIVATE CLI11::CLI11 ICU::uc ${EDIT_LIBRARY})
# CLI11 runs once, and takes four times as long to compile when it is optimised.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)

add_executable(coppice main.cpp)
target_link_libraries(coppice PRIVATE coppice_cli)
include(${PROJECT_SOURCE_DIR}/packaging/package.cmake)
