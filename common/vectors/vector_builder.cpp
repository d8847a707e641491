#include "common/vectors/vector_builder.h"

#include <algorithm>
#include <cstring>

namespace coppice::inline common {

VectorBuilder::VectorBuilder(Type type, size_t expected_size)
    : storage_(type, expected_size),
      text_(type.physical() == Physical::Text ? std::make_shared<TextArena>() : nullptr) {}

void VectorBuilder::append_null() {
  with_physical_type(storage_.type(), [&]<typename T>() { append(T{}); });
  storage_.mutable_nulls()[size_ - 1] = 1;
}

void VectorBuilder::append_value(const Value& value) {
  if (value.is_null()) return append_null();
  with_physical_type(storage_.type(), [&]<typename T>() { append(value.as<T>()); });
}

void VectorBuilder::append_row(const Vector& source, size_t row) {
  if (source.is_null(row)) return append_null();
  with_physical_type(storage_.type(), [&]<typename T>() { append(source.data<T>()[row]); });
}

void VectorBuilder::append_all(const Vector& source) {
  with_physical_type(storage_.type(), [&]<typename T>() {
    for (size_t row = 0; row < source.size(); ++row) append(source.data<T>()[row]);
  });
  if (source.nulls() && source.size() > 0) {
    std::memcpy(storage_.mutable_nulls() + size_ - source.size(), source.nulls(), source.size());
  }
}

Vector VectorBuilder::finish() {
  Vector result = storage_.slice(0, size_);
  result.set_text_owner(text_);
  *this = VectorBuilder(result.type());
  return result;
}

void VectorBuilder::grow() {
  Vector larger(storage_.type(), std::max<size_t>(16, size_ * 2));
  std::memcpy(larger.mutable_data<char>(), storage_.data<char>(), size_ * storage_.type().width());
  if (storage_.nulls()) std::memcpy(larger.mutable_nulls(), storage_.nulls(), size_);
  storage_ = std::move(larger);
}

}  // namespace coppice::inline common
