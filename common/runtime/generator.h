#pragma once

#include <coroutine>
#include <exception>
#include <iterator>
#include <optional>
#include <utility>

namespace coppice::inline common {

/// The result of a coroutine that yields values. The coroutine runs only while `next` is being called, on the caller's
/// thread, and is suspended in between. Destroying the generator unwinds it.
///
/// A coroutine keeps its reference parameters and `this`, but not what they refer to. GCC 12 mishandles a braced
/// temporary in a co_yield, so yield a named value or the result of a call.
template <typename T>
class [[nodiscard]] Generator {
 public:
  struct promise_type {
    Generator get_return_object() { return Generator(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(T yielded) {
      value = std::move(yielded);
      return {};
    }
    void return_void() {}
    void unhandled_exception() { failure = std::current_exception(); }

    std::optional<T> value;
    std::exception_ptr failure;
  };

  Generator(Generator&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  ~Generator() {
    if (handle_) handle_.destroy();
  }

  /// Returns the next value, or nothing at the end. Throws what the coroutine throws, which also ends it.
  std::optional<T> next() {
    if (handle_.done()) return std::nullopt;
    handle_.resume();
    if (handle_.promise().failure) std::rethrow_exception(std::exchange(handle_.promise().failure, nullptr));
    return std::exchange(handle_.promise().value, std::nullopt);
  }

  // For a range-based for.
  struct Iterator {
    T& operator*() { return *value; }
    void operator++() {
      value.reset();
      value = generator->next();
    }
    bool operator==(std::default_sentinel_t /*end*/) const { return !value; }

    Generator* generator;
    std::optional<T> value;
  };
  Iterator begin() { return {this, next()}; }
  std::default_sentinel_t end() const { return {}; }

 private:
  using Handle = std::coroutine_handle<promise_type>;
  explicit Generator(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace coppice::inline common
