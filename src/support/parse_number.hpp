#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace aprelax {

/// Replaces the minus signs and dashes that come with pasted text by "-".
std::string with_plain_minus(std::string_view text);

/// The whole of `text` as a double: also "inf", "+1" and Fortran's "1D-3", but never NaN, nor a
/// number that would overflow or vanish.
std::optional<double> parse_number(std::string_view text);

}  // namespace aprelax
