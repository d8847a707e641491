coppice_library(expression coppice_common re2 icuuc crypto)
