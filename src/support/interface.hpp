#pragma once

namespace aprelax {

/// A class with virtual functions derives from this one, so that it is never copied or sliced.
class Interface {
 public:
  Interface() = default;
  virtual ~Interface() = default;
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;
};

}  // namespace aprelax
