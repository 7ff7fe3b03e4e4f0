#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>

namespace dimreg {

/// Remembers the values of a pure function of a few numbers, up to a fixed count. It takes no
/// lock, so it is safe across threads and `fork`; callers cannot tell a hit from a miss.
template <class Value, std::size_t Arity> class Memo {
  public:
    using Key = std::array<double, Arity>;

    template <class Compute> std::shared_ptr<const Value> get(const Key& key, Compute compute) {
        std::size_t hash = 0;
        for (const double part : key) {
            hash = hash * 31 + std::hash<double>()(part);
        }
        std::atomic<const Entry*>& bucket = buckets_.at(hash % buckets_.size());
        for (const Entry* entry = bucket.load(); entry != nullptr; entry = entry->next) {
            if (entry->key == key) {
                return entry->value;
            }
        }
        auto value = std::make_shared<const Value>(compute());
        if (count_++ < capacity) {
            // Entries live until the process ends: another thread may still be reading at exit.
            auto* entry = new Entry{key, value, bucket.load()}; // NOLINT
            while (!bucket.compare_exchange_weak(entry->next, entry)) {
            }
        }
        return value;
    }

  private:
    struct Entry {
        Key key;
        std::shared_ptr<const Value> value;
        const Entry* next;
    };
    static constexpr std::size_t capacity = 2048;

    std::array<std::atomic<const Entry*>, 509> buckets_{};
    std::atomic<std::size_t> count_ = 0;
};

} // namespace dimreg
