find_program(ANTLR4 antlr4 REQUIRED)
find_path(ANTLR4_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR4_RUNTIME antlr4-runtime REQUIRED)

# The grammar goes by a relative name, because the generator writes that name into its output.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${generated}/SqlParser.cpp ${generated}/SqlParser.h
  COMMAND ${CMAKE_COMMAND} -E env "JDK_JAVA_OPTIONS=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
          ${ANTLR4} -Dlanguage=Cpp -Werror -no-listener -no-visitor -package coppice_grammar -o ${generated} Sql.g4
  DEPENDS Sql.g4
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Generating the SQL parser"
  VERBATIM)

# The time goes into ANTLR's runtime library, so optimising the generated code would only slow the build.
add_library(coppice_grammar STATIC ${generated}/SqlParser.cpp)
target_compile_options(coppice_grammar PRIVATE -w -O0 -fno-char8_t)
target_include_directories(coppice_grammar SYSTEM PUBLIC ${ANTLR4_INCLUDE_DIR} ${generated})
target_link_libraries(coppice_grammar PUBLIC ${ANTLR4_RUNTIME})

coppice_library(parser coppice_common)
target_link_libraries(coppice_parser PRIVATE coppice_grammar)
