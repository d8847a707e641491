find_package(Boost 1.81 REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(spdlog REQUIRED)
coppice_library(server coppice_proto)
target_link_libraries(coppice_server PRIVATE Boost::headers OpenSSL::SSL spdlog::spdlog)
# Slow to optimise, and not on the path of a query.
set_source_files_properties(net/listener.cpp log.cpp PROPERTIES COMPILE_OPTIONS -O1)
include(console/embed.cmake)
