// Why a method does not take an integral. Bad input, which no method could take, is `refuse`.
#pragma once

#include <cstdint>
#include <string>

#include "support/text.hpp"

namespace dimreg {

class Objection : public UnsupportedError {
  public:
    /// The method that the objector expects to take the integral.
    enum class Remedy : std::uint8_t { none, method_b, flow };

    explicit Objection(const std::string& cause, Remedy remedy = Remedy::none)
        : UnsupportedError(cause + advice(remedy)), length_(cause.size()), remedy_(remedy) {}

    /// The message without the advice to use another method.
    [[nodiscard]] std::string cause() const { return {what(), length_}; }
    [[nodiscard]] Remedy remedy() const { return remedy_; }

  private:
    static const char* advice(Remedy remedy) {
        switch (remedy) {
        case Remedy::method_b:
            return ": use method B";
        case Remedy::flow:
            return ". Methods A and B cannot do that; method \"flow\" can, for quadratic lines "
                   "given as text or as a traced function";
        default:
            return "";
        }
    }

    std::size_t length_;
    Remedy remedy_;
};

template <class... Parts> [[noreturn]] void decline(const Parts&... parts) {
    throw Objection(text(parts...));
}

template <class... Parts> [[noreturn]] void defer_to_b(const Parts&... parts) {
    throw Objection(text(parts...), Objection::Remedy::method_b);
}

template <class... Parts> [[noreturn]] void defer_to_flow(const Parts&... parts) {
    throw Objection(text(parts...), Objection::Remedy::flow);
}

} // namespace dimreg
