find_package(Boost 1.81 REQUIRED)
# Thrift is linked statically, since the package of its shared library depends on Qt.
coppice_library(ingest coppice_common icui18n icuuc simdjson -l:libthrift.a z zstd lz4 snappy brotlidec)
target_link_libraries(coppice_ingest PRIVATE Boost::headers)
