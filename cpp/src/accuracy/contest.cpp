#include "accuracy/contest.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg {
namespace {

/// Then it asks for no more steps, and a rival that has no doubt may enter.
void admit_doubt(Job& job) {
    for (Result& result : job.results) {
        if (job.is_ambiguous && result.converged) {
            pronounce(result, Cause::ambiguous);
        }
    }
}

class Contest : public Job {
  public:
    Contest(std::vector<Entrant> entrants, Refusal refusal)
        : entrants_(std::move(entrants)), refusal_(std::move(refusal)), jobs_(entrants_.size()),
          objections_(entrants_.size()) {}

  private:
    void advance(Aims aims) override {
        const std::optional<std::size_t> chosen = next();
        if (chosen) {
            JobPtr& job = jobs_[*chosen];
            try {
                job = job ? std::move(job) : entrants_[*chosen].recipe();
                if (job->can_step()) {
                    job->step(aims);
                }
                admit_doubt(*job);
                last_ = job.get();
            } catch (const Objection& objection) {
                objections_[*chosen] = objection;
                last_ = last_ == job.get() ? nullptr : last_;
                job.reset();
            }
        }
        publish(aims);
    }

    /// Of the jobs that pass a test, the first with the least of something.
    template <class Test, class Key>
    [[nodiscard]] std::optional<std::size_t> least(Test test, Key key) const {
        std::optional<std::size_t> found;
        for (std::size_t i = 0; i < jobs_.size(); ++i) {
            if (jobs_[i] && std::invoke(test, *jobs_[i]) &&
                (!found || std::invoke(key, *jobs_[i]) < std::invoke(key, *jobs_[*found]))) {
                found = i;
            }
        }
        return found;
    }

    [[nodiscard]] const Job* best() const {
        const auto found = least([](const Job&) { return true; }, &Job::error);
        return found ? jobs_[*found].get() : nullptr;
    }

    [[nodiscard]] std::optional<std::size_t> next() const {
        const Job* best = this->best();
        if (best != nullptr && !best->can_step() && !best->results.empty() &&
            std::ranges::all_of(best->results, is_final)) {
            return std::nullopt;
        }
        if (const auto leader = least(&Job::can_step, &Job::error);
            leader && !jobs_[*leader]->is_stuck) {
            return leader;
        }
        for (std::size_t i = 0; i < jobs_.size(); ++i) {
            const auto& is_wanted = entrants_[i].is_wanted;
            if (!jobs_[i] && !objections_[i] && (!is_wanted || is_wanted(best))) {
                return i;
            }
        }
        return least(&Job::can_step, &Job::work);
    }

    /// Whether no rival could do better.
    static bool is_final(const Result& result) {
        // At one loop the flow has computed both readings of the input, and they differ.
        return is_zero(result.cause) || is_sharp(result.series) ||
               (result.cause == Cause::ambiguous && result.normalisation.loops == 1);
    }

    void publish(Aims aims) {
        const bool goes_on = next().has_value();
        const Job* best = this->best();
        if (best == nullptr && !goes_on) {
            throw refusal_
                ? refusal_(objections_)
                : **std::ranges::find_if(objections_, &std::optional<Objection>::has_value);
        }
        results.clear();
        work = 0;
        for (std::size_t i = 0; i < jobs_.size(); ++i) {
            if (jobs_[i]) {
                merge(i, aims);
                work += jobs_[i]->work;
                is_ambiguous = is_ambiguous || jobs_[i]->is_ambiguous;
            }
        }
        is_ambiguous = is_ambiguous && std::ranges::none_of(results, &Result::converged);
        for (Result& result : results) {
            if (!result.converged && goes_on) {
                pronounce(result, Cause::time);
            }
        }
        is_exhausted = !goes_on && is_open();
        if (best != nullptr) {
            follow(best->can_step() || last_ == nullptr ? *best : *last_);
        }
    }

    /// Keeps the better answer for each output.
    void merge(std::size_t rival, Aims aims) {
        for (std::size_t output = 0; output < jobs_[rival]->results.size(); ++output) {
            Result result = jobs_[rival]->results[output];
            const bool is_stale = result.cause == Cause::met && !aims[output].is_met(result.series);
            if (is_stale || (entrants_[rival].is_trial && !result.converged)) {
                const bool is_told = last_ != nullptr && !last_->results.empty() &&
                                     !last_->results[output].converged;
                pronounce(result, is_told ? last_->results[output].cause : Cause::time,
                          is_told ? last_->results[output].reason : "");
            }
            // A zero within rounding yields to a value with a smaller error.
            const auto rank = [](const Result& one) {
                return std::pair(!one.converged || one.cause == Cause::cancels,
                                 error_of(one.series));
            };
            if (output == results.size()) {
                results.push_back(std::move(result));
            } else if (rank(result) < rank(results[output])) {
                results[output] = std::move(result);
            }
        }
    }

    std::vector<Entrant> entrants_;
    Refusal refusal_;
    std::vector<JobPtr> jobs_;
    std::vector<std::optional<Objection>> objections_;
    const Job* last_ = nullptr; ///< that has stepped
};

} // namespace

JobPtr contest_of(std::vector<Entrant> entrants, Refusal refusal) {
    return std::make_unique<Contest>(std::move(entrants), std::move(refusal));
}

} // namespace dimreg
