// The library's version, and each thread's last message.
#include <array>
#include <cstdio>

#include "boundary.hpp"
#include "kernels/target.hpp"

namespace {

// A fixed buffer, so that running out of memory can be reported.
thread_local std::array<char, bt::capi::kLongestMessage> message{};

}  // namespace

const char* blocktri_version(void) { return BLOCKTRI_VERSION_STRING; }
const char* blocktri_simd_target(void) { return bt::kernels::target_name(); }
const char* blocktri_error_message(void) { return message.data(); }

int blocktri_set_error(int status, const char* text) {
  if (text != message.data())
    std::snprintf(message.data(), message.size(), "%s", text != nullptr ? text : "");
  return status;
}

void blocktri_free(blocktri_form* form) { delete form; }
