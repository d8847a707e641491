coppice_library(server coppice_proto)
