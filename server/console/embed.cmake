# Builds the console's page, and the libraries that it uses, into coppice_server.
set(COPPICE_JAVASCRIPT_DIR /usr/share/javascript CACHE PATH "The folder that holds codemirror/ (5) and chart.js/ (3)")

file(GLOB console_files CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/page/*)
foreach(file codemirror/lib/codemirror.js codemirror/lib/codemirror.css codemirror/mode/sql/sql.js
             codemirror/addon/hint/show-hint.js codemirror/addon/hint/show-hint.css chart.js/chart.min.js)
  if(NOT EXISTS ${COPPICE_JAVASCRIPT_DIR}/${file})
    message(FATAL_ERROR "No ${COPPICE_JAVASCRIPT_DIR}/${file}: run scripts/install-packages build")
  endif()
  list(APPEND console_files ${COPPICE_JAVASCRIPT_DIR}/${file})
endforeach()

set(directives "")
foreach(file IN LISTS console_files)
  get_filename_component(name ${file} NAME)
  string(APPEND directives ".asciz \"${name}\"\n.incbin \"${file}\"\n.byte 0\n")
endforeach()
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/generated/console_bytes.cpp)
file(CONFIGURE OUTPUT ${embedded} @ONLY CONTENT [[
asm(R"asm(
.pushsection .rodata
.globl coppice_console_files
coppice_console_files:
@directives@.byte 0
.popsection
)asm");
]])
set_source_files_properties(${embedded} PROPERTIES OBJECT_DEPENDS "${console_files}")
target_sources(coppice_server PRIVATE ${embedded})
