// Numbers that stand for forms and models in Fortran, which copies arrays and derived types without
// a call that could count the copies. This table is the library's only shared state.
//
// An entry that loses its last known holder is an orphan. A copy that we never saw may still claim
// it. Orphans are freed, the longest untouched first, when a new ticket is issued.
#include <pthread.h>

#include <list>
#include <map>
#include <set>

#include "boundary.hpp"

namespace bt::capi {
namespace {

// Orphans may always take this much, which no program will miss.
constexpr Index kSpareBytes = Index{32} << 20;
// What an entry counts for at least, so that tiny ones are bounded in number too.
constexpr Index kLeastBytes = Index{8} << 10;

using Owned = std::unique_ptr<void, void (*)(void*)>;

class Tickets {
 public:
  static Tickets& get() {
    // Never destroyed, since other threads may still hold tickets while the process ends.
    static Tickets* const kTable = [] {
      auto* table = new Tickets;
      pthread_atfork([] { get().mutex_.lock(); }, [] { get().mutex_.unlock(); },
                     [] { get().mutex_.unlock(); });
      std::atexit([] {
        const std::lock_guard lock(get().mutex_);
        get().trim(0);
      });
      return table;
    }();
    return *kTable;
  }

  Index issue(Owned object, Index bytes, const void* holder) {
    const std::lock_guard lock(mutex_);
    // One statement can orphan a whole array, so there is room for the most that was ever let go
    // between two issues. The program itself held that much.
    trim(kSpareBytes + largest_round_);
    this_round_ = 0;
    const Index ticket = ++last_;
    Entry entry{std::move(object), std::max(bytes, kLeastBytes), {holder}, {ticket}};
    const auto place = entries_.emplace(ticket, std::move(entry)).first;
    place->second.node = place->second.parked.begin();
    return ticket;
  }

  void* claim(Index ticket, const void* holder) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(ticket);
    if (found == entries_.end()) return nullptr;
    found->second.holders.insert(holder);
    leave_queue(found->second);
    return found->second.object.get();
  }

  void drop(Index ticket, const void* holder, bool hurry) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(ticket);
    if (found == entries_.end()) return;
    Entry& entry = found->second;
    entry.holders.erase(holder);
    if (!entry.holders.empty()) return;
    leave_queue(entry);
    if (hurry && entry.bytes > kSpareBytes) return void(entries_.erase(found));
    orphans_.splice(orphans_.end(), entry.parked);
    orphan_bytes_ += entry.bytes;
    if (std::exchange(entry.round, last_) != last_) this_round_ += entry.bytes;
    largest_round_ = std::max(largest_round_, this_round_);
  }

 private:
  struct Entry {
    Owned object;
    Index bytes;
    std::set<const void*> holders;
    std::list<Index> parked;  // its node while that is not in the queue: drop() must not allocate
    std::list<Index>::iterator node = parked.begin();
    Index round = 0;  // the last ticket issued when it was last let go
  };

  void leave_queue(Entry& entry) {
    if (!entry.parked.empty()) return;
    entry.parked.splice(entry.parked.end(), orphans_, entry.node);
    orphan_bytes_ -= entry.bytes;
  }

  void trim(Index room) {
    while (orphan_bytes_ > room) {
      const auto oldest = entries_.find(orphans_.front());
      leave_queue(oldest->second);
      entries_.erase(oldest);
    }
  }

  std::mutex mutex_;
  std::map<Index, Entry> entries_;
  std::list<Index> orphans_;
  Index last_ = 0;
  Index orphan_bytes_ = 0;
  Index this_round_ = 0;
  Index largest_round_ = 0;
};

}  // namespace
}  // namespace bt::capi

using bt::capi::guarded;
using bt::capi::Owned;
using bt::capi::Tickets;

int blocktri_ticket_issue(blocktri_form* form, blocktri_model* model, int64_t bytes,
                          const void* holder, int64_t* ticket) {
  Owned as_form(form, [](void* p) { blocktri_free(static_cast<blocktri_form*>(p)); });
  Owned as_model(model, [](void* p) { blocktri_model_free(static_cast<blocktri_model*>(p)); });
  return guarded([&] {
    bt::capi::require_pointer("ticket", ticket);
    *ticket = 0;
    if ((form == nullptr) == (model == nullptr))
      bt::fail(BLOCKTRI_BAD_ARGUMENT, "exactly one of form and model must be NULL");
    *ticket = Tickets::get().issue(std::move(as_form ? as_form : as_model), bytes, holder);
  });
}

void* blocktri_ticket_claim(int64_t ticket, const void* holder) {
  void* object = nullptr;
  guarded([&] { object = Tickets::get().claim(ticket, holder); });
  return object;
}

void blocktri_ticket_drop(int64_t ticket, const void* holder, int hurry) {
  guarded([&] { Tickets::get().drop(ticket, holder, hurry != 0); });
}
