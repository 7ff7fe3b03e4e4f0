// Uses every method through the public headers, first alone and then from many threads at once.
#include <dimreg/dimreg.hpp>

#include <cmath>
#include <functional>
#include <future>
#include <iostream>
#include <numbers>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using dimreg::Complex;
using dimreg::Expr;
using dimreg::Method;
using dimreg::Result;

struct Job {
    std::string name;
    Method method;
    std::vector<Complex> exact; ///< from the deepest pole through eps^0
    std::function<Result(const dimreg::Options&)> compute;
};

void require(bool holds, const std::string& what) {
    if (!holds) {
        throw std::runtime_error(what);
    }
}

/// (k + shift e_0)^2 in the Euclidean metric.
template <class Vector> Complex square(Vector k, double shift = 0) {
    k[0] += shift;
    Complex sum = 0;
    for (const Complex& component : k) {
        sum += component * component;
    }
    return sum;
}

Result bubble_from_text(const dimreg::Options& options) {
    return dimreg::integrate("1/(k^2 * ((k+p)^2 + m2))", {{"p.p", "m2 + x"}, {"m2", 1}, {"x", 0}},
                             options);
}

Result bubble_from_expression(const dimreg::Options& options) {
    const Expr k = Expr::symbol("k");
    const Expr p = Expr::vector({1, 0, 0, 0});
    return dimreg::integrate(1 / (dot(k, k) * (dot(k + p, k + p) + 1)), {}, options);
}

Result bubble_from_callable(const dimreg::Options& options) {
    dimreg::BlackBox box = dimreg::black_box(
        [](const dimreg::FiveVector& k) { return 1.0 / (square(k) * (square(k, 1) + 1.0)); },
        {{}, {.shift = {1, 0, 0, 0}, .mass2 = 1}});
    box.vectors.emplace();
    return dimreg::integrate(box, options);
}

Result bubble_above_threshold(dimreg::Options options) {
    options.metric = dimreg::Metric::minkowski;
    return dimreg::integrate("1/(k^2 * (k+p)^2)", {{"p", {3, 2, 2, 0}}}, options);
}

Result sunrise_from_expression(dimreg::Options options) {
    const Expr k = Expr::symbol("k");
    const Expr q = Expr::symbol("q");
    const Expr p = Expr::symbol("p");
    options.loops = {"k", "q"};
    return dimreg::integrate(1 / (pow(k, 2) * pow(q, 2) * pow(k + q + p, 2)), {{"p.p", 1}},
                             options);
}

Result vacuum_from_callable(const dimreg::Options& options) {
    const auto integrand = [](const dimreg::SixVector& k, const dimreg::SixVector& q) {
        dimreg::SixVector sum;
        for (std::size_t i = 0; i < sum.size(); ++i) {
            sum[i] = k[i] + q[i];
        }
        return 1.0 / (square(k) * square(q) * (square(sum) + 1.0));
    };
    dimreg::BlackBox box =
        dimreg::black_box(integrand, {{}, {.routing = {0, 1}}, {.mass2 = 1, .routing = {1, 1}}});
    box.vectors.emplace();
    return dimreg::integrate(box, options);
}

std::vector<Job> all_jobs() {
    using std::numbers::pi;
    const std::vector<Complex> bubble = {1, 2 - 2 * std::numbers::ln2};
    std::vector<Job> jobs;
    for (const Method method : {Method::a, Method::b, Method::flow}) {
        jobs.push_back({"text", method, bubble, bubble_from_text});
        jobs.push_back({"expression", method, bubble, bubble_from_expression});
        if (method != Method::flow) {
            jobs.push_back({"callable", method, bubble, bubble_from_callable});
        }
    }
    jobs.push_back({"above threshold", Method::flow, {1, {2, pi}}, bubble_above_threshold});
    jobs.push_back({"two-loop expression", Method::b, {-0.25, -1.625}, sunrise_from_expression});
    // exp(2 gamma eps) Gamma(1 - eps)^2 Gamma(eps) Gamma(2 eps - 1) / Gamma(2 - eps)
    jobs.push_back(
        {"two-loop callable", Method::b, {-0.5, -1.5, -3.5 - pi * pi / 4}, vacuum_from_callable});
    return jobs;
}

Result run(const Job& job, int threads) {
    return job.compute({.method = job.method, .rtol = 1e-6, .threads = threads});
}

void check(const Job& job, const Result& result) {
    const std::string name = job.name + " by method " + std::string(dimreg::name(job.method));
    require(result.converged && result.method == job.method, name + ": " + result.reason);
    int power = 1 - static_cast<int>(job.exact.size());
    for (const Complex& exact : job.exact) {
        require(std::abs(result[power] - exact) <= 10 * result.error(power) + 1e-14,
                name + " is wrong at eps^" + std::to_string(power));
        ++power;
    }
}

void check_methods() {
    const std::vector<Job> jobs = all_jobs();
    std::vector<std::future<Result>> together; // first, so that they race for every table
    together.reserve(2 * jobs.size());
    for (std::size_t i = 0; i < 2 * jobs.size(); ++i) {
        together.push_back(std::async(std::launch::async, run, jobs[i / 2], 2));
    }
    for (std::size_t i = 0; i < jobs.size(); ++i) {
        const Result alone = run(jobs[i], 1);
        check(jobs[i], alone);
        for (const std::size_t copy : {2 * i, 2 * i + 1}) {
            require(together[copy].get().series.values() == alone.series.values(),
                    jobs[i].name + " depends on the threads");
        }
    }
}

void check_failures() {
    std::string message;
    try {
        dimreg::integrate("1/(k^2 + m2)");
    } catch (const dimreg::InputError& error) {
        message = error.what();
    }
    require(message.find("m2") != std::string::npos, "an unknown name was not refused");
    const Result missed = bubble_from_text({.method = Method::b, .rtol = 1e-20});
    require(!missed.converged && !missed.reason.empty(), "a missed tolerance was not flagged");
}

} // namespace

int main() {
    try {
        check_methods();
        check_failures();
        std::cout << "all right\n";
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
