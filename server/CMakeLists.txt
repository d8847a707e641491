set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.81 REQUIRED COMPONENTS url)
find_package(OpenSSL 3 REQUIRED)
find_library(SPDLOG_LIBRARY spdlog REQUIRED)
coppice_library(server coppice_proto)
target_link_libraries(coppice_server PRIVATE Boost::headers Boost::url OpenSSL::SSL ${SPDLOG_LIBRARY})
# Slow to optimise, and not on the path of a query.
set_source_files_properties(net/listener.cpp log.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_PRECOMPILE_HEADERS ON)
# Only this source gets spdlog's macros, since they would keep the others from using the precompiled header.
set_source_files_properties(log.cpp PROPERTIES COMPILE_DEFINITIONS "SPDLOG_COMPILED_LIB;SPDLOG_SHARED_LIB;SPDLOG_FMT_EXTERNAL")
include(console/embed.cmake)
