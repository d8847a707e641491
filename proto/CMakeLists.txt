find_package(nlohmann_json REQUIRED)
coppice_library(proto coppice_engine)
target_link_libraries(coppice_proto PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(http/openapi.cpp PROPERTIES COMPILE_DEFINITIONS COPPICE_VERSION="${PROJECT_VERSION}")
