#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "common/runtime/error.h"

// Functions on SQL text that do not run the grammar, and so are cheap.
namespace coppice::parser {

/// The text of one statement, without its `;`. `start` is its position in the script, for error messages.
struct StatementText {
  std::string_view text;
  Position start{1, 1};
};

/// Splits `script` into views of its statements, skipping empty ones. It never fails: an unclosed quote or comment
/// extends to the end of the script, and is reported when that statement is parsed.
std::vector<StatementText> split_script(std::string_view script);

/// Whether `text` ends with a `;` outside quotes and comments, or has no statement. If not, a shell reads another line.
bool is_complete(std::string_view text);

/// Every word of the grammar, in upper case and sorted, for completion.
std::span<const std::string_view> keywords();

/// Parses a few typical statements, so that the first real one does not pay for the grammar's tables.
void warm_up();

}  // namespace coppice::parser
