# `cmake --install build` and `cpack --config build/CPackConfig.cmake`.
include(GNUInstallDirs)
install(TARGETS coppice)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${CMAKE_CURRENT_LIST_DIR}/coppice.service DESTINATION lib/systemd/system)
# These libraries are built into the program, so their licences travel with it.
foreach(library libjs-codemirror libjs-chart.js libthrift-dev libjemalloc-dev)
  install(FILES /usr/share/doc/${library}/copyright
          DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright.${library} OPTIONAL)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The Coppice maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Answers SQL over HTTP from cube forests, bitmap indexes or a vectorised scan.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, less")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/postinst ${CMAKE_CURRENT_LIST_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
