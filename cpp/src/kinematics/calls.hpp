// Functions that the kinematics define, such as den(p, m), and those of FORM and FeynCalc. A call
// stands for the body of its function with the arguments put in, which is made once for each call.
// The tree around the calls stays as it is, however long.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "dimreg/options.hpp"
#include "syntax/syntax.hpp"

namespace dimreg {

class Calls {
  public:
    /// Whether a name has a value, and so is no function.
    using IsValue = std::function<bool(const std::string&)>;

    /// `key` is a call whose arguments are names, and `written` is its text.
    void define(const std::string& written, const Syntax& key, const Expr& body);
    /// Ends the definitions. Throws InputError if they form a circle, or take the name of a value.
    void close(Metric metric, const IsValue& is_value);

    /// What a node stands for; null unless it calls a known function, as f[1] may do too. The node
    /// must outlive this object. Throws InputError if the calls grow past `limits::expansion`.
    const Syntax* open(const Syntax& node);
    /// The same for a node that was opened before.
    [[nodiscard]] const Syntax::Pointer* opened(const Syntax& node) const;
    /// Says what is wrong with a call that `open` does not know.
    [[noreturn]] void reject(const Syntax& call, bool is_value) const;

  private:
    using Signature = std::pair<std::string, std::size_t>; ///< a name, and how many arguments

    struct Function {
        /// A node that holds a parameter. Its operands are places among the arguments followed by
        /// the earlier steps, or none if they stay as they are.
        struct Step {
            const Syntax* node = nullptr;
            std::optional<std::size_t> left, right;
        };
        Syntax::Pointer body;
        std::vector<Step> steps;
        std::optional<std::size_t> result;
        /// The calls in the body, each with whether it holds a parameter.
        std::vector<std::pair<Signature, bool>> calls;
        /// The nodes that one call makes, with those of the calls in it. 0 until it is known.
        double size = 0;
    };

    static std::optional<Signature> signature_of(const Syntax& node);
    static Function compiled(const std::vector<std::string>& parameters, const Expr& body);
    Function* find(const Signature& signature);
    double measure(const Signature& signature, std::vector<Signature>& path);

    std::map<Signature, Function> functions_;
    std::vector<std::string> hidden_; ///< built-in functions whose names have values
    std::unordered_map<const Syntax*, Syntax::Pointer> opened_;
    bool minkowski_ = false;
    double made_ = 0; ///< nodes
};

} // namespace dimreg
