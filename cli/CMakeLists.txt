coppice_library(cli coppice_server)
