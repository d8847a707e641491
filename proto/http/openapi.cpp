#include "proto/http/openapi.h"

#include <fmt/core.h>

#include "ingest/load_options.h"
#include "proto/results/json_text.h"

namespace coppice::proto {
namespace {

constexpr std::string_view document_template = R"json({
"openapi": "3.0.3",
"info": {"title": "Coppice", "description": "An OLAP query server.", "version": "@VERSION@"},
"security": [{"token": []}, {}],
"paths": {
  "/v1/query": {"post": {
    "operationId": "query",
    "summary": "Run SQL. Each statement commits by itself, and the reply is the last one's.",
    "parameters": [
      {"name": "format", "in": "query", "schema": {"type": "string", "enum": ["json", "csv", "ndjson"], "default": "json"}},
      {"name": "escape_formulas", "in": "query", "schema": {"type": "boolean", "default": false},
       "description": "In CSV, put an apostrophe before text that a spreadsheet would run as a formula."},
      {"$ref": "#/components/parameters/QueryId"},
      {"name": "cubes", "in": "query", "schema": {"$ref": "#/components/schemas/Preference"}},
      {"name": "bitmaps", "in": "query", "schema": {"$ref": "#/components/schemas/Preference"}},
      {"name": "timeout_ms", "in": "query", "schema": {"type": "number", "minimum": 0}}],
    "requestBody": {"required": true, "content": {
      "text/plain": {"schema": {"type": "string"}, "example": "SELECT 1"},
      "application/json": {"schema": {"$ref": "#/components/schemas/Query"}}}},
    "responses": {
      "200": {"description": "The result. A large one is streamed, and broken off if the query then fails.", "content": {
        "application/json": {"schema": {"$ref": "#/components/schemas/Result"}},
        "text/csv": {"schema": {"type": "string"}},
        "application/x-ndjson": {"schema": {"type": "string"}}}},
      "default": {"$ref": "#/components/responses/Error"}}}},
  "/v1/queries/{id}": {"delete": {
    "operationId": "cancel",
    "summary": "Cancel a running query or load.",
    "parameters": [{"name": "id", "in": "path", "required": true, "schema": {"type": "string"},
                    "description": "As system.queries lists it."}],
    "responses": {
      "200": {"description": "It was told to stop.", "content": {"application/json": {"schema": {
        "type": "object", "required": ["cancelled"], "properties": {"cancelled": {"type": "string"}}}}}},
      "default": {"$ref": "#/components/responses/Error"}}}},
  "/v1/tables": {"get": {
    "operationId": "listTables",
    "summary": "List the tables and views.",
    "responses": {
      "200": {"description": "The catalog.", "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Catalog"}}}},
      "default": {"$ref": "#/components/responses/Error"}}}},
  "/v1/tables/{name}/rows": {"post": {
    "operationId": "load",
    "summary": "Load a file as one commit, creating the table where it is missing. Options left out are detected.",
    "parameters": [
      {"name": "name", "in": "path", "required": true, "schema": {"type": "string"}},@LOAD_OPTIONS@
      {"$ref": "#/components/parameters/QueryId"}],
    "requestBody": {"required": true, "content": {"*/*": {"schema": {"type": "string", "format": "binary"}}}},
    "responses": {
      "200": {"description": "The rows are durable.", "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Load"}}}},
      "default": {"$ref": "#/components/responses/Error"}}}},
  "/v1/backup": {"post": {
    "operationId": "backup",
    "summary": "Copy the latest commit. Unpacked, the archive is a data folder.",
    "responses": {
      "200": {"description": "The archive.", "content": {"application/x-tar": {"schema": {"type": "string", "format": "binary"}}}},
      "default": {"$ref": "#/components/responses/Error"}}}},
  "/health": {"get": {
    "operationId": "health", "summary": "Whether the server answers.", "security": [],
    "responses": {"200": {"description": "It does.", "content": {"application/json": {"schema": {
      "type": "object", "required": ["status"], "properties": {"status": {"type": "string", "enum": ["ok"]}}}}}}}}},
  "/metrics": {"get": {
    "operationId": "metrics", "summary": "Metrics for Prometheus.",
    "responses": {
      "200": {"description": "The text format.", "content": {"text/plain": {"schema": {"type": "string"}}}},
      "default": {"$ref": "#/components/responses/Error"}}}},
  "/openapi.json": {"get": {
    "operationId": "openapi", "summary": "This document.", "security": [],
    "responses": {"200": {"description": "OpenAPI 3.0.", "content": {"application/json": {"schema": {"type": "object"}}}}}}},
  "/": {"get": {
    "operationId": "console", "summary": "The console.", "security": [],
    "responses": {"200": {"description": "A page.", "content": {"text/html": {"schema": {"type": "string"}}}}}}},
  "/console/{file}": {"get": {
    "operationId": "consoleFile", "summary": "A script or a style sheet of the console.", "security": [],
    "parameters": [{"name": "file", "in": "path", "required": true, "schema": {"type": "string"}}],
    "responses": {
      "200": {"description": "The file.", "content": {"*/*": {"schema": {"type": "string"}}}},
      "default": {"$ref": "#/components/responses/Error"}}}}
},
"components": {
  "securitySchemes": {"token": {"type": "http", "scheme": "bearer", "description": "Needed where the server has one."}},
  "parameters": {"QueryId": {
    "name": "id", "in": "query", "description": "A name by which to find and cancel the work.",
    "schema": {"type": "string", "pattern": "^[A-Za-z][A-Za-z0-9_-]{0,63}$"}}},
  "responses": {"Error": {
    "description": "4xx where the request is at fault, 429 or 503 where the server is full, 500 for a bug or a failing disk.",
    "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}}},
  "schemas": {
    "Preference": {"type": "string", "enum": ["auto", "off", "prefer"], "default": "auto"},
    "Names": {"type": "array", "items": {"type": "string"}},
    "Values": {"type": "array", "items": {"description": "Any JSON value."}},
    "Query": {"type": "object", "required": ["sql"], "additionalProperties": false, "properties": {
      "sql": {"type": "string"},
      "params": {"$ref": "#/components/schemas/Values"},
      "settings": {"type": "object", "additionalProperties": false, "properties": {
        "cubes": {"$ref": "#/components/schemas/Preference"},
        "bitmaps": {"$ref": "#/components/schemas/Preference"},
        "timeout_ms": {"type": "number", "minimum": 0},
        "timezone": {"type": "string", "default": "UTC"}}}}},
    "Column": {"type": "object", "required": ["name", "type"], "properties": {
      "name": {"type": "string"}, "type": {"type": "string"}, "nullable": {"type": "boolean"}}},
    "Result": {"type": "object", "required": ["columns", "rows", "stats"], "properties": {
      "columns": {"type": "array", "items": {"$ref": "#/components/schemas/Column"}},
      "rows": {"type": "array", "items": {"$ref": "#/components/schemas/Values"}},
      "rows_affected": {"type": "integer", "format": "int64"},
      "notes": {"$ref": "#/components/schemas/Names"},
      "stats": {"type": "object", "required": ["elapsed_ms", "access", "rows_scanned", "bytes_read"], "properties": {
        "elapsed_ms": {"type": "number"},
        "access": {"type": "array", "items": {"type": "string", "enum": ["cube", "bitmap", "scan"]}},
        "rows_scanned": {"type": "integer", "format": "int64"},
        "bytes_read": {"type": "integer", "format": "int64"}}}}},
    "Load": {"type": "object", "required": ["table", "rows_loaded", "notes"], "properties": {
      "table": {"type": "string"},
      "rows_loaded": {"type": "integer", "format": "int64"},
      "rows_skipped": {"type": "integer", "format": "int64"},
      "notes": {"$ref": "#/components/schemas/Names"}}},
    "Catalog": {"type": "object", "required": ["tables", "views"], "properties": {
      "tables": {"type": "array", "items": {
        "type": "object", "required": ["name", "rows", "columns", "indexes", "cubes"], "properties": {
          "name": {"type": "string"},
          "rows": {"type": "integer", "format": "int64"},
          "columns": {"type": "array", "items": {"$ref": "#/components/schemas/Column"}},
          "indexes": {"$ref": "#/components/schemas/Names"},
          "cubes": {"$ref": "#/components/schemas/Names"}}}},
      "views": {"$ref": "#/components/schemas/Names"}}},
    "Error": {"type": "object", "required": ["error"], "properties": {"error": {
      "type": "object", "required": ["code", "message"], "properties": {
        "code": {"type": "string", "description": "The SQLSTATE."},
        "message": {"type": "string"},
        "line": {"type": "integer"},
        "column": {"type": "integer"}}}}}
  }
}
}
)json";

std::string load_parameters() {
  std::string parameters;
  for (const ingest::LoadOptionInfo& option : ingest::load_option_list()) {
    parameters += "\n      ";
    parameters += fmt::format(R"({{"name": {}, "in": "query", "schema": {{"type": "string"}}, "description": {}}},)",
                              json_string(option.name), json_string(option.description));
  }
  return parameters;
}

std::string make_document() {
  std::string document(document_template);
  const auto fill = [&](std::string_view gap, std::string_view text) {
    document.replace(document.find(gap), gap.size(), text);
  };
  fill("@VERSION@", version());
  fill("@LOAD_OPTIONS@", load_parameters());
  return document;
}

}  // namespace

std::string_view version() {
  return COPPICE_VERSION;
}

const std::string& openapi_document() {
  static const std::string document = make_document();
  return document;
}

}  // namespace coppice::proto
