#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace aprelax {

/// Replaces the minus signs and dashes that come with pasted text by "-".
std::string with_plain_minus(std::string_view text);

/// Parses the whole of `text` as a double. It accepts "inf", "+1" and Fortran's "1D-3", but not NaN
/// or a number that would overflow or underflow to zero.
std::optional<double> parse_number(std::string_view text);

}  // namespace aprelax
