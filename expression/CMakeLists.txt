coppice_library(expression coppice_algorithms re2 icuuc crypto)
