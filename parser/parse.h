#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "common/runtime/error.h"

// What callers need of SQL text before it is parsed. None of it runs the grammar, so it is cheap.
namespace coppice::parser {

/// One statement, without its `;`. Errors are placed in the script that it came from.
struct StatementText {
  std::string_view text;
  Position start{1, 1};
};

/// The statements of `script`, as views of it; those with nothing but space and comments are left out. It never fails:
/// an unclosed quote or comment runs to the end, and is reported when that statement is parsed.
std::vector<StatementText> split_script(std::string_view script);

/// Whether a shell need not wait for more: `text` ends in a `;` outside quotes and comments, or holds no statement.
bool is_complete(std::string_view text);

/// Every word of the grammar, in upper case and sorted, for completion.
std::span<const std::string_view> keywords();

/// Parses a few typical statements, so that the first real one does not pay for the grammar's tables.
void warm_up();

}  // namespace coppice::parser
