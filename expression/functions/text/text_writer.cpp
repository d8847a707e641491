#include "expression/functions/text/text_writer.h"

#include <algorithm>

#include "common/runtime/error.h"

namespace coppice::expression {
namespace {

constexpr size_t longest_text = size_t{1} << 30;

}  // namespace

TextWriter::TextWriter(std::span<const Vector> arguments) {
  for (const Vector& argument : arguments) arena_->keep_alive(argument.text_owner());
}

void TextWriter::append_repeated(std::string_view text, size_t times) {
  if (text.empty()) return;
  char* out = extend(text.size() * std::min(times, longest_text + 1));
  for (; times > 0; --times) out = std::ranges::copy(text, out).out;
}

void TextWriter::grow(size_t bytes) {
  if (bytes > longest_text - size_)
    throw Error(sqlstate::program_limit_exceeded, "a text value would be longer than 1 GB");
  pending_.resize(std::min(longest_text, std::max({size_ + bytes, 2 * pending_.size(), size_t{256}})));
}

}  // namespace coppice::expression
