coppice_library(ingest coppice_storage icui18n icuuc simdjson thrift z zstd lz4 snappy brotlidec)
