// The one exception that the library throws on purpose. capi turns it into a status and a message.
#pragma once

#include <blocktri/blocktri.h>

#include <sstream>
#include <stdexcept>
#include <string>

namespace bt {

class Error : public std::runtime_error {
 public:
  Error(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

template <class... Parts>
[[noreturn]] void fail(int status, const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  (message << ... << parts);
  throw Error(status, message.str());
}

}  // namespace bt
