coppice_library(ingest coppice_common icui18n icuuc simdjson thrift z zstd lz4 snappy brotlidec)
