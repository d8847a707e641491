#include "exec/rows/allocation.h"

#include "common/vectors/text_arena.h"

namespace coppice::exec {

Batch allocate_for(std::span<const Type> types, std::span<const Batch> parts) {
  Batch result;
  for (const Batch& part : parts) result.rows += part.rows;
  result.columns.reserve(types.size());
  for (size_t column = 0; column < types.size(); ++column) {
    Vector& vector = result.columns.emplace_back(types[column], result.rows);
    auto owners = types[column].physical() == Physical::Text ? std::make_shared<TextArena>() : nullptr;
    for (const Batch& part : parts) {
      if (part.columns[column].nulls()) vector.mutable_nulls();
      if (owners) owners->keep_alive(part.columns[column].text_owner());
    }
    vector.set_text_owner(std::move(owners));
  }
  return result;
}

}  // namespace coppice::exec
