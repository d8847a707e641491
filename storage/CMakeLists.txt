coppice_library(storage coppice_expression lz4 zstd)
