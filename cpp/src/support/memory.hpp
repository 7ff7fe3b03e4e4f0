#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <typeinfo>
#include <utility>

namespace dimreg {

/// What the methods keep from one kinematic point to the next: plans that depend on the structure
/// of an integral alone. It takes no lock, so it is safe across threads and `fork`.
class Memory {
  public:
    Memory() = default;
    Memory(const Memory&) = delete;
    Memory(Memory&&) = delete;
    Memory& operator=(const Memory&) = delete;
    Memory& operator=(Memory&&) = delete;
    ~Memory() { const std::unique_ptr<const Entry> all(last_.load()); }

    /// A kept T that `fits`, or else the one that `make` returns.
    template <class T, class Fits, class Make> std::shared_ptr<const T> get(Fits fits, Make make) {
        for (const Entry* entry = last_.load(); entry != nullptr; entry = entry->before.get()) {
            if (*entry->type == typeid(T) && fits(*static_cast<const T*>(entry->value.get()))) {
                return std::static_pointer_cast<const T>(entry->value);
            }
        }
        auto made = std::make_shared<const T>(make());
        if (count_++ < capacity) {
            auto* entry = new Entry{&typeid(T), made, nullptr}; // NOLINT: the list owns it
            const Entry* before = last_.load();
            do {
                static_cast<void>(entry->before.release()); // NOLINT: still the list's
                entry->before.reset(before);
            } while (!last_.compare_exchange_weak(before, entry));
        }
        return made;
    }

  private:
    struct Entry {
        const std::type_info* type;
        std::shared_ptr<const void> value;
        std::unique_ptr<const Entry> before;
    };
    /// The search is linear, and must stay cheap beside the making of one plan.
    static constexpr std::size_t capacity = 1024;

    std::atomic<const Entry*> last_ = nullptr;
    std::atomic<std::size_t> count_ = 0;
};

} // namespace dimreg
