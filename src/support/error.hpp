#pragma once

#include "aprelax/error.hpp"
#include "support/text.hpp"

namespace aprelax {

template <class... Parts>
[[noreturn]] void fail(Status status, const Parts&... parts) {
  throw Error(status, concat(parts...));
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  fail(Status::bad_input, parts...);
}

}  // namespace aprelax
