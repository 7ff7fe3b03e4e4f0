#include "kinematics/layout.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "dimreg/limits.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

using Role = Layout::Meaning::Kind;

/// Redundant kinematics may differ this much against their terms, as numbers copied from print do.
constexpr double redundancy_tolerance = 1e-10;

/// A polynomial in vectors: the weight of each sorted list of up to two of them.
using Polynomial = std::map<std::vector<std::size_t>, Wide>;
/// A linear combination of unknown products and of sources, which are numbered after them.
using Row = std::map<std::size_t, Wide>;

template <class Map> void accumulate(Map& total, const Map& part, const Wide& factor) {
    for (const auto& [key, weight] : part) {
        const Wide step = weight * factor;
        Wide& entry = total[key];
        entry = snapped(entry + step, input_rounding * step.size());
        if (entry.is_zero()) {
            total.erase(key);
        }
    }
}

struct KeyReader {
    const std::string& written; // NOLINT(cppcoreguidelines-avoid-const-or-ref-data-members)
    std::function<std::size_t(const std::string&)> vector;
    Opener definition = nullptr;
    /// What the definitions came to. Reading each use anew could take exponentially long.
    mutable std::map<const Syntax*, Polynomial> known = {};

    [[noreturn]] void reject() const {
        refuse("the kinematics key '", written, "' is neither a name nor linear in products of ",
               "vectors, such as p1.p2 or (p1+p2)^2");
    }

    [[nodiscard]] Polynomial times(const Polynomial& a, const Polynomial& b) const {
        Polynomial result;
        for (const auto& [left, x] : a) {
            for (const auto& [right, y] : b) {
                std::vector<std::size_t> both = left;
                both.insert(both.end(), right.begin(), right.end());
                if (both.size() > 2) {
                    reject();
                }
                std::ranges::sort(both);
                result[both] += x * y;
            }
        }
        return result;
    }

    [[nodiscard]] Polynomial read(const Syntax& node, int depth = 0) const {
        const auto entry = known.find(&node);
        return entry != known.end() ? entry->second : known[&node] = computed(node, depth);
    }

    [[nodiscard]] Polynomial computed(const Syntax& node, int depth) const {
        if (node.kind == Syntax::Kind::number) {
            return {{{}, node.number()}};
        }
        if (const Syntax* own =
                definition && depth <= 2 * limits::nesting ? definition(node) : nullptr) {
            return read(*own, depth + 1);
        }
        if (node.kind == Syntax::Kind::symbol && depth <= 2 * limits::nesting) {
            return {{{vector(node.name())}, 1}};
        }
        if (!node.right || depth > limits::nesting) {
            reject();
        }
        Polynomial left = read(*node.left, depth + 1);
        const Syntax& right = *node.right;
        if (node.kind == Syntax::Kind::add || node.kind == Syntax::Kind::subtract) {
            accumulate(left, read(right, depth + 1), node.kind == Syntax::Kind::add ? 1 : -1);
            return left;
        }
        if (node.kind == Syntax::Kind::multiply || node.kind == Syntax::Kind::dot) {
            return times(left, read(right, depth + 1));
        }
        if (right.kind == Syntax::Kind::number && node.kind == Syntax::Kind::power &&
            right.number() == 2.0) {
            return times(left, left);
        }
        if (right.kind == Syntax::Kind::number && node.kind == Syntax::Kind::divide &&
            right.number() != 0.0) {
            return times(left, {{{}, Wide(1) / right.number()}});
        }
        reject();
    }
};

Expr parsed_name(const std::string& written, const char* what,
                 Expr (*read)(std::string_view) = parse_key) {
    try {
        return read(written);
    } catch (const InputError& error) {
        constexpr std::size_t longest_quote = 1000;
        refuse("in ", what, " '", written.size() > longest_quote ? "..." : written,
               "': ", error.what());
    }
}

/// Replaces `unknown` in `row` by `value`.
void substitute(Row& row, std::size_t unknown, const Row& value) {
    if (const auto entry = row.find(unknown); entry != row.end()) {
        const Wide factor = entry->second;
        row.erase(entry);
        accumulate(row, value, factor);
    }
}

std::vector<double> trimmed(std::vector<double> components) {
    while (!components.empty() && components.back() == 0) {
        components.pop_back();
    }
    return components;
}

} // namespace

Externals unit_vectors(Metric metric) {
    const Expr all = Expr::vector({1}) + Expr::vector({0, 1}) + Expr::vector({0, 0, 1}) +
                     Expr::vector({0, 0, 0, 1});
    return Layout(all, {}, {.metric = metric}).externals({});
}

std::string canonical_key(const std::string& written) {
    const Expr key = parsed_name(written, "the kinematics key");
    if (key.node()->kind == Syntax::Kind::call) {
        return text(key.node()->name(), "(", key.node()->arguments().size(), ")");
    }
    std::map<std::string, std::size_t> places;
    for (const Syntax* leaf : leaves(*key.node())) {
        places[leaf->name()] = 0;
    }
    std::vector<std::string> names;
    for (auto& [name, place] : places) {
        place = names.size();
        names.push_back(name);
    }
    const KeyReader reader{written, [&](const std::string& name) { return places.at(name); }};
    Polynomial form = reader.read(*key.node());
    std::erase_if(form, [](const auto& entry) { return entry.second.is_zero(); });
    std::string made;
    for (const auto& [vectors, weight] : form) {
        const Wide ratio = weight / form.begin()->second;
        made += text(" ", ratio.re.hi + 0.0, " ", ratio.im.hi + 0.0);
        for (const std::size_t vector : vectors) {
            made += "." + names[vector];
        }
    }
    return made;
}

Layout::Layout(const Expr& integrand, const Kinematics& kinematics, const Options& options)
    : minkowski_(options.metric == Metric::minkowski),
      components_(static_cast<std::size_t>(std::max(options.dim, 4))) {
    for (std::size_t loop = 0; loop < options.loops.size(); ++loop) {
        const Expr name = parsed_name(options.loops[loop], "the loop momentum");
        if (name.node()->kind != Syntax::Kind::symbol) {
            refuse("the loop momentum '", options.loops[loop], "' must be a plain name");
        }
        define(name.node()->name(), {Role::loop, loop});
    }
    std::vector<Expr> products;
    for (const Assignment& entry : kinematics) {
        const Expr key = parsed_name(entry.key, "the kinematics key");
        const bool named = key.node()->kind == Syntax::Kind::symbol;
        const std::size_t slot = keys_.size();
        const std::size_t length = entry.values.size();
        if (entry.is_vector && (!named || length == 0 || length > components_)) {
            refuse("'", entry.key, "' is given as a vector, so it needs a plain name and 1 to ",
                   components_, " components");
        }
        const bool is_function = key.node()->kind == Syntax::Kind::call;
        if (is_function && !entry.definition) {
            refuse("the kinematics key '", entry.key, "' defines a function for all arguments, so ",
                   "its value must be text that uses them. Give a scalar product as p1.p2");
        }
        keys_.insert(keys_.end(), entry.definition ? 0 : entry.is_vector ? length : 1, entry.key);
        if (entry.definition) {
            const Expr value = parsed_name(*entry.definition,
                                           text("the value of '", entry.key, "',").c_str(), parse);
            if (is_function) {
                calls_.define(entry.key, *key.node(), value);
            } else if (named) {
                define(key.node()->name(), {Role::defined, definitions_.size()});
                definitions_.push_back(value);
            } else {
                products.push_back(key);
                product_slots_.emplace_back();
                source_names_.push_back(entry.key);
                derived_.push_back({entry.key, value});
            }
        } else if (entry.is_vector) {
            const std::size_t external = add_vector(key.node()->name());
            define(key.node()->name(), {Role::external, external});
            explicit_.push_back({external, slot, length, {}});
        } else if (named) {
            define(key.node()->name(), {Role::scalar, slot});
        } else {
            products.push_back(key);
            product_slots_.emplace_back(slot);
            source_names_.push_back(entry.key);
        }
    }
    calls_.close(options.metric, [&](const std::string& name) { return find(name) != nullptr; });
    std::vector<std::string> path;
    std::set<std::string> done;
    std::ranges::for_each(definitions_,
                          [&](const Expr& value) { refuse_circles(value, path, done); });
    std::vector<Equation> equations;
    equations.reserve(products.size());
    for (std::size_t i = 0; i < products.size(); ++i) {
        equations.push_back(equation(products[i], source_names_[i]));
    }
    add_literals(integrand, equations);
    for (std::size_t i = 0; i < explicit_.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            const std::pair<std::size_t, std::size_t> pair(explicit_[j].external,
                                                           explicit_[i].external);
            equations.push_back({{pair, 1}});
            source_names_.push_back("the components of " + solution_->names[pair.first] +
                                    (i == j ? "" : " and " + solution_->names[pair.second]));
        }
    }
    solve(equations);
}

std::vector<const Syntax*> Layout::leaves_of(const Expr& expr) {
    return leaves(*expr.node(), [&](const Syntax& node) {
        const Syntax* value = calls_.open(node);
        if (value == nullptr && node.kind == Syntax::Kind::call) {
            calls_.reject(node, find(node.name()) != nullptr);
        }
        return value;
    });
}

void Layout::refuse_circles(const Expr& expr, std::vector<std::string>& path,
                            std::set<std::string>& done) {
    for (const Syntax* leaf : leaves_of(expr)) {
        const Meaning* meaning = find(leaf->name());
        if (meaning == nullptr || meaning->kind != Role::defined || done.contains(leaf->name())) {
            continue;
        }
        std::string circle;
        std::for_each(std::ranges::find(path, leaf->name()), path.end(),
                      [&](const std::string& name) { circle += name + " -> "; });
        if (!circle.empty()) {
            refuse("the kinematics are defined in a circle: ", circle, leaf->name());
        }
        if (path.size() == limits::nesting) {
            refuse("the kinematics are nested more than ", limits::nesting, " deep");
        }
        path.push_back(leaf->name());
        refuse_circles(definitions_[meaning->index], path, done);
        path.pop_back();
        done.insert(leaf->name());
    }
}

/// The explicit vectors of the text, and the axes of its components.
void Layout::add_literals(const Expr& integrand, std::vector<Equation>& equations) {
    const std::size_t named = solution_->names.size();
    bool is_oriented = !explicit_.empty();
    const auto add = [&](const Expr& expr) {
        for (const Syntax* leaf : leaves_of(expr)) {
            const bool is_rest = leaf->kind == Syntax::Kind::component &&
                                 leaf->number() == static_cast<double>(components_);
            is_oriented = is_oriented || (leaf->kind != Syntax::Kind::symbol && !is_rest);
            if (leaf->kind == Syntax::Kind::vector) {
                add_literal(leaf->components());
            }
            for (std::size_t c = 0; leaf->kind == Syntax::Kind::component && c < components_; ++c) {
                if (leaf->number() == static_cast<double>(c) || is_rest) {
                    add_literal(unit(c));
                }
            }
        }
    };
    add(integrand);
    std::ranges::for_each(definitions_, add);
    std::ranges::for_each(derived_, add, &Derived::value);
    free_axes_ = !is_oriented && named > 0 && !explicit_.empty();
    for (std::size_t a = 0; free_axes_ && a < named; ++a) {
        for (const Explicit& axis : explicit_) {
            equations.push_back({{{a, axis.external}, 1}});
            product_slots_.emplace_back();
            derived_.push_back({source_names_.emplace_back("an axis"), 0});
        }
    }
}

void Layout::define(const std::string& name, Meaning meaning) {
    const auto [entry, fresh] = names_.emplace(name, meaning);
    if (!fresh && entry->second.kind == Role::loop) {
        refuse("'", name, "' is a loop momentum and cannot be defined again: rename one of them");
    }
    if (!fresh) {
        refuse("'", name, "' is given twice in the kinematics");
    }
}

std::size_t Layout::add_vector(const std::string& name) {
    if (solution_->names.size() == limits::vectors) {
        refuse("there are more than ", limits::vectors, " external vectors");
    }
    solution_->names.push_back(name);
    return solution_->names.size() - 1;
}

void Layout::add_literal(std::vector<double> components) {
    components = trimmed(std::move(components));
    std::string name;
    for (const double component : components) {
        name += text(name.empty() ? "" : ", ", component);
    }
    name = "vector(" + name + ")";
    if (components.size() > components_ ||
        !std::ranges::all_of(components, [](double x) { return std::isfinite(x); })) {
        refuse(name, " needs at most ", components_, " components, all finite");
    }
    if (literal(components) == solution_->names.size()) {
        explicit_.push_back({add_vector(name), 0, 0, std::move(components)});
    }
}

std::vector<double> Layout::unit(std::size_t component) const {
    std::vector<double> components(component + 1);
    components[component] = minkowski_ && component > 0 ? -1 : 1;
    return components;
}

const Layout::Meaning* Layout::find(const std::string& name) const {
    const auto entry = names_.find(name);
    return entry == names_.end() ? nullptr : &entry->second;
}

std::size_t Layout::literal(const std::vector<double>& components) const {
    const std::vector<double> wanted = trimmed(components);
    for (const Explicit& vector : explicit_) {
        if (vector.length == 0 && vector.fixed == wanted) {
            return vector.external;
        }
    }
    return solution_->names.size();
}

std::size_t Layout::axis(std::size_t component) const { return literal(unit(component)); }

Layout::Equation Layout::equation(const Expr& key, const std::string& written) {
    const auto vector = [&](const std::string& name) {
        if (find(name) == nullptr) {
            define(name, {Role::external, add_vector(name)});
        }
        const Meaning& meaning = *find(name);
        if (meaning.kind != Role::external) {
            refuse("the kinematics key '", written, "' takes '", name, "' for an external vector, ",
                   "but it is ", meaning.kind == Role::loop ? "a loop momentum" : "a number");
        }
        return meaning.index;
    };
    const auto definition = [&](const Syntax& node) -> const Syntax* {
        if (const Syntax::Pointer* value = opened(node)) {
            return value->get();
        }
        const Meaning* meaning = node.kind == Syntax::Kind::symbol ? find(node.name()) : nullptr;
        return meaning != nullptr && meaning->kind == Role::defined
                   ? definitions_[meaning->index].node().get()
                   : nullptr;
    };
    const KeyReader reader{written, vector, definition};
    Equation result;
    for (const auto& [vectors, weight] : reader.read(*key.node())) {
        if (vectors.size() != 2 || !weight.is_finite()) {
            reader.reject();
        }
        if (!weight.is_zero()) {
            result[{vectors[0], vectors[1]}] = weight;
        }
    }
    return result;
}

void Layout::solve(const std::vector<Equation>& equations) {
    const std::size_t count = solution_->names.size();
    const std::size_t unknowns = count * count;
    std::map<std::size_t, Row> solved;
    for (std::size_t source = 0; source < equations.size(); ++source) {
        Row row = {{unknowns + source, -1}};
        for (const auto& [pair, weight] : equations[source]) {
            const std::size_t unknown = pair.first * count + pair.second;
            const auto known = solved.find(unknown);
            accumulate(row, known == solved.end() ? Row{{unknown, 1}} : known->second, weight);
        }
        const auto sources = row.lower_bound(unknowns);
        if (sources == row.begin()) {
            constraints_.push_back({source, {}});
            for (const auto& [index, weight] : row) {
                constraints_.back().shares.push_back({index - unknowns, weight});
            }
            continue;
        }
        const auto [pivot, weight] = *std::ranges::max_element(
            row.begin(), sources, {}, [](const auto& entry) { return entry.second.size(); });
        row.erase(pivot);
        Row value;
        accumulate(value, row, Wide(-1) / weight);
        for (auto& [unknown, other] : solved) {
            substitute(other, pivot, value);
        }
        solved[pivot] = std::move(value);
    }

    std::map<std::size_t, std::size_t> open; // the source that stands for each unsolved unknown
    solution_->given = equations.size();
    solution_->products.resize(unknowns);
    for (std::size_t a = 0; a < count; ++a) {
        for (std::size_t b = a; b < count; ++b) {
            const std::size_t unknown = a * count + b;
            const Row& row = solved.try_emplace(unknown, Row{{unknown, 1}}).first->second;
            for (const auto& [index, weight] : row) {
                const std::size_t source =
                    index >= unknowns
                        ? index - unknowns
                        : open.try_emplace(index, equations.size() + open.size()).first->second;
                solution_->products[unknown].push_back({source, weight});
            }
            solution_->products[b * count + a] = solution_->products[unknown];
        }
    }
    solution_->sources = equations.size() + open.size();
}

Externals Layout::externals(std::span<const Complex> point, std::span<const Wide> derived,
                            bool provisional) const {
    if (point.size() != width()) {
        refuse("a point needs ", width(), " numbers, not ", point.size());
    }
    for (std::size_t slot = 0; slot < point.size(); ++slot) {
        if (!Wide(point[slot]).is_finite()) {
            refuse("the value of '", keys_[slot], "' is NaN or infinite");
        }
    }
    std::vector<Given> sources;
    sources.reserve(solution_->given);
    std::size_t next = 0;
    for (const std::optional<std::size_t>& slot : product_slots_) {
        const Wide given = slot ? Wide(point[*slot]) : derived[next++];
        const Wide value = minkowski_ ? -given : given;
        sources.push_back({value, value.size()});
    }
    const auto component = [&](const Explicit& vector, std::size_t c) -> Wide {
        if (c < vector.length) {
            return point[vector.slot + c];
        }
        return c < vector.fixed.size() ? vector.fixed[c] : 0;
    };
    for (std::size_t i = 0; i < explicit_.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            Given& source = sources.emplace_back();
            for (std::size_t c = 0; c < components_; ++c) {
                const Wide part = component(explicit_[i], c) * component(explicit_[j], c);
                source.value += minkowski_ && c == 0 ? -part : part;
                source.size += part.size();
            }
        }
    }
    for (const Constraint& constraint : constraints_) {
        Wide total;
        double size = 0;
        for (const auto& [source, weight] : constraint.shares) {
            total += weight * sources[source].value;
            size += weight.size() * sources[source].size;
        }
        if (!provisional && total.size() > redundancy_tolerance * size) {
            const Wide implied = sources[constraint.source].value + total;
            const double sign = minkowski_ ? -1 : 1;
            refuse("the kinematics are contradictory: from ", source_names_[constraint.source],
                   " comes ", number_text(sources[constraint.source].value.value() * sign),
                   ", but the other entries imply ", number_text(implied.value() * sign));
        }
    }
    Externals::Components components(solution_->names.size());
    for (const Explicit& vector : explicit_) {
        for (std::size_t c = 0; c < components_; ++c) {
            components[vector.external].push_back(component(vector, c).value() *
                                                  (minkowski_ && c == 0 ? Complex(0, 1) : 1));
        }
    }
    return {solution_, std::move(sources), std::move(components)};
}

} // namespace dimreg
