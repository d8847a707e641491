#include "common/runtime/query_context.h"

#include <algorithm>

#include "common/runtime/error.h"

namespace coppice::inline common {

void QueryContext::set_timeout(std::chrono::milliseconds timeout) {
  // The cap is longer than any query, but short enough that the deadline cannot overflow.
  timeout_ = std::min<std::chrono::milliseconds>(timeout, std::chrono::years(100));
  deadline_ = std::chrono::steady_clock::now() + timeout_;
}

void QueryContext::check() const {
  if (cancelled_) throw Error(sqlstate::query_canceled, "the statement was cancelled");
  if (deadline_ != std::chrono::steady_clock::time_point::max() && std::chrono::steady_clock::now() > deadline_) {
    throw Error(sqlstate::query_canceled, "the statement ran past its timeout of {} ms", timeout_.count());
  }
}

}  // namespace coppice::inline common
