#include "methods/sectors/decompose.hpp"

#include <algorithm>
#include <climits>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "algebra/basis.hpp"
#include "support/objection.hpp"

namespace dimreg::sectors {
namespace {

/// The first lattices of so many take about a minute.
constexpr std::size_t most_sectors = 100'000;
/// Past these, more symmetries would take longer to find than they save.
constexpr std::size_t most_symmetries = 5040;
constexpr std::size_t most_trials = 200'000;

using Rays = std::vector<std::uint16_t>;

Degrees permuted(const Degrees& degrees, const Degrees& permutation, std::size_t lines) {
    Degrees made{};
    for (std::size_t i = 0; i < lines; ++i) {
        made.at(static_cast<std::size_t>(permutation.at(i))) = degrees.at(i);
    }
    return made;
}

/// Finds the permutations line by line. One goes on only while every two lines stand in the
/// polynomials as their images do.
class Symmetries {
  public:
    Symmetries(const Integrand& integrand, Runner& runner)
        : integrand_(&integrand), runner_(&runner), lines_(integrand.lines()),
          prints_(lines_ * lines_) {
        for (std::size_t p = 0; p < 3; ++p) {
            for (const auto& [degrees, eps, coefficient] : integrand.polynomials.at(p)) {
                const std::size_t print =
                    std::hash<double>()(coefficient.real() + 0.0) * (2 * p + 1);
                for (std::size_t at = 0; at < prints_.size(); ++at) {
                    prints_[at] += print * static_cast<std::size_t>(degrees.at(at / lines_) *
                                                                    degrees.at(at / lines_) *
                                                                    degrees.at(at % lines_));
                }
            }
        }
        extend(0, 0);
        if (trials_ > most_trials || found.size() > most_symmetries) {
            found.resize(1); // the identity; a part of a group would not do
        }
    }

    std::vector<Degrees> found;

  private:
    void extend(std::size_t line, unsigned taken) {
        runner_->tick();
        if (line == lines_ && is_symmetry()) {
            found.push_back(image_);
        }
        for (std::size_t to = 0; line < lines_ && to < lines_ && trials_ <= most_trials &&
                                 found.size() <= most_symmetries;
             ++to) {
            image_.at(line) = static_cast<int>(to);
            bool fits =
                (taken >> to & 1U) == 0 && integrand_->powers[line] == integrand_->powers[to];
            for (std::size_t i = 0; fits && i <= line; ++i) {
                fits = prints_[line * lines_ + i] ==
                       prints_[to * lines_ + static_cast<std::size_t>(image_.at(i))];
            }
            if (fits) {
                ++trials_;
                extend(line + 1, taken | 1U << to);
            }
        }
    }

    [[nodiscard]] bool is_symmetry() const {
        const auto key = [](const Summand& one) { return std::pair(one.degrees, one.eps); };
        return std::ranges::all_of(integrand_->polynomials, [&](const std::vector<Summand>& all) {
            return std::ranges::all_of(all, [&](Summand summand) {
                summand.degrees = permuted(summand.degrees, image_, lines_);
                const auto place = std::ranges::lower_bound(all, key(summand), {}, key);
                return place != all.end() && *place == summand;
            });
        });
    }

    const Integrand* integrand_;
    Runner* runner_;
    std::size_t lines_;
    std::vector<std::size_t> prints_;
    Degrees image_{};
    std::size_t trials_ = 0;
};

class Fan {
  public:
    Fan(Decomposition& made, std::size_t lines, Runner& runner)
        : made_(&made), lines_(lines), runner_(&runner) {}

    void decompose() {
        const Polytope polytope(made_->supports, [&] { runner_->tick(); });
        if (polytope.flat.size() > 1) {
            for (const Exponents& direction : polytope.flat) {
                for (const int sign : {1, -1}) {
                    std::ranges::transform(
                        direction, made_->rays.emplace_back().begin(),
                        [&](std::int64_t entry) { return sign * static_cast<int>(entry); });
                }
            }
            return;
        }
        const std::size_t first = made_->supports[0].size();
        tight_.assign(first + made_->supports[1].size(), Bits(polytope.facets.size()));
        for (const Polytope::Facet& facet :
             lines_ > 1 ? polytope.facets : std::vector<Polytope::Facet>()) {
            for (std::size_t point = 0; point < tight_.size(); ++point) {
                if (facet.points.has(point)) {
                    tight_[point].add(made_->rays.size());
                }
            }
            add_ray(facet.normal);
        }
        for (const Degrees& symmetry : made_->symmetries) {
            Rays& images = images_.emplace_back();
            for (const Degrees& ray : made_->rays) {
                images.push_back(indices_.at(permuted(ray, symmetry, lines_)));
            }
        }
        // A vertex is a monomial of U and one of F that are the lowest together on a whole cone.
        for (std::size_t u = 0; u < first; ++u) {
            for (std::size_t f = first; f < tight_.size(); ++f) {
                if (tight_[u].shared(tight_[f]) + 1 >= lines_) {
                    add_vertex(tight_[u] & tight_[f]);
                    runner_->tick();
                }
            }
            runner_->tick();
        }
    }

  private:
    /// Its least entry is 0, and its entries have no common factor.
    void add_ray(const Exponents& normal) {
        const std::int64_t least = std::ranges::min(normal);
        std::int64_t common = 0;
        std::ranges::for_each(
            normal, [&](std::int64_t entry) { common = std::gcd(common, entry - least); });
        Degrees ray{};
        std::ranges::transform(normal, ray.begin(), [&](std::int64_t entry) {
            return static_cast<int>((entry - least) / common);
        });
        indices_[ray] = static_cast<std::uint16_t>(made_->rays.size());
        made_->rays.push_back(ray);
    }

    [[nodiscard]] Rays listed(const Bits& set) const {
        Rays rays;
        for (std::size_t i = 0; i < made_->rays.size(); ++i) {
            rays.insert(rays.end(), set.has(i) ? 1 : 0, static_cast<std::uint16_t>(i));
        }
        return rays;
    }

    static Rays mapped(Rays rays, const Rays& images) {
        std::ranges::for_each(rays, [&](std::uint16_t& ray) { ray = images[ray]; });
        std::ranges::sort(rays);
        return rays;
    }

    /// The determinant of the first independent rays and (1, ..., 1); 0 if they are too few.
    [[nodiscard]] double volume(const Rays& rays) const {
        Basis basis(lines_);
        basis.offer(Basis::Vector(lines_, 1));
        for (const std::uint16_t ray : rays) {
            basis.offer({made_->rays[ray].begin(),
                         made_->rays[ray].begin() + static_cast<std::ptrdiff_t>(lines_)});
        }
        return basis.is_complete() ? std::round(basis.determinant) : 0;
    }

    void add_vertex(const Bits& cone) {
        const Rays rays = listed(cone);
        if (seen_.contains(rays) || volume(rays) == 0) {
            return;
        }
        double orbit = 0;
        std::vector<const Rays*> keeping; // the symmetries that leave the cone in its place
        for (const Rays& images : images_) {
            const Rays image = mapped(rays, images);
            keeping.insert(keeping.end(), image == rays ? 1 : 0, &images);
            orbit += seen_.insert(image).second ? 1 : 0;
        }
        std::map<Rays, double> simplices;
        Rays apexes;
        triangulate(cone, lines_ - 1, apexes, [&](const Rays& simplex) {
            Rays least = mapped(simplex, *keeping[0]);
            std::ranges::for_each(keeping, [&](const Rays* images) {
                least = std::min(least, mapped(simplex, *images));
            });
            simplices[least] += orbit;
            runner_->tick();
            if (made_->sectors.size() + simplices.size() > most_sectors) {
                decline("the diagram has more than ", most_sectors,
                        " sectors, the most that the method takes");
            }
        });
        for (const auto& [simplex, count] : simplices) {
            made_->sectors.push_back({simplex, count * volume(simplex)});
        }
    }

    /// Joins the first ray of a cone to the simplices of each facet that lacks it.
    void triangulate(const Bits& cone, std::size_t dimension, Rays& apexes,
                     const std::function<void(const Rays&)>& emit) const {
        Rays rays = listed(cone);
        if (rays.size() == dimension) {
            rays.insert(rays.end(), apexes.begin(), apexes.end());
            emit(rays);
            return;
        }
        // A face is where one more monomial is lowest, and a facet is in no other face.
        std::set<Bits> faces;
        for (const Bits& tight : tight_) {
            if (const std::size_t count = cone.shared(tight);
                count + 1 >= dimension && count < rays.size()) {
                faces.insert(cone & tight);
            }
        }
        apexes.push_back(rays[0]);
        for (const Bits& face : faces) {
            if (!face.has(rays[0]) && std::ranges::count_if(faces, [&](const Bits& other) {
                                          return other.includes(face);
                                      }) == 1) {
                triangulate(face, dimension - 1, apexes, emit);
            }
        }
        apexes.pop_back();
    }

    Decomposition* made_;
    std::size_t lines_;
    Runner* runner_;
    std::vector<Bits> tight_; ///< per monomial: the rays along which it is lowest
    std::map<Degrees, std::uint16_t> indices_;
    std::vector<Rays> images_; ///< of the rays, per symmetry
    std::set<Rays> seen_;
};

} // namespace

std::vector<Degrees> Decomposition::rays_of(const Sector& sector) const {
    std::vector<Degrees> all(sector.rays.size());
    std::ranges::transform(sector.rays, all.begin(), [&](std::uint16_t ray) { return rays[ray]; });
    return all;
}

std::shared_ptr<const Decomposition> decompose(const Integrand& integrand, Memory& memory,
                                               Runner& runner) {
    Decomposition made{std::vector<Support>(2), Symmetries(integrand, runner).found, {}, {}};
    for (std::size_t p = 0; p < 2; ++p) {
        for (const Summand& summand : integrand.polynomials.at(p)) {
            made.supports[p].emplace_back(summand.degrees.begin(),
                                          summand.degrees.begin() +
                                              static_cast<std::ptrdiff_t>(integrand.lines()));
        }
    }
    return memory.get<Decomposition>(
        [&](const Decomposition& kept) {
            return kept.supports == made.supports && kept.symmetries == made.symmetries;
        },
        [&] {
            Fan(made, integrand.lines(), runner).decompose();
            return std::move(made);
        });
}

int lowest_along(const Degrees& ray, const std::vector<Summand>& polynomial) {
    int lowest = INT_MAX;
    for (const Summand& summand : polynomial) {
        lowest = std::min(lowest,
                          std::inner_product(ray.begin(), ray.end(), summand.degrees.begin(), 0));
    }
    return lowest;
}

Exponent exponent_along(const Degrees& ray, const Integrand& integrand) {
    Exponent sum{static_cast<double>(lowest_along(ray, integrand.polynomials[2])), 0};
    const auto add = [&](const Exponent& exponent, int count) {
        sum = {sum.a + exponent.a * count, sum.b + exponent.b * count};
    };
    for (std::size_t i = 0; i < integrand.lines(); ++i) {
        add(integrand.powers[i], ray.at(i));
    }
    for (std::size_t p = 0; p < 2; ++p) {
        add(integrand.exponents.at(p), lowest_along(ray, integrand.polynomials.at(p)));
    }
    return {whole_if_near(sum.a), whole_if_near(sum.b)};
}

} // namespace dimreg::sectors
