// Every method, and every sum, product and contest of methods, is a job: something that has a
// present answer, and improves it by one step on request. driver.hpp asks for the steps.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "accuracy/context.hpp"

namespace dimreg {

/// One per output. They may tighten from step to step.
using Aims = std::span<const Aim>;

class Job {
  public:
    Job() = default;
    Job(const Job&) = delete;
    Job(Job&&) = delete;
    Job& operator=(const Job&) = delete;
    Job& operator=(Job&&) = delete;
    virtual ~Job() = default;

    /// If the time runs out during the step, the job keeps the answer that it had. A job may throw
    /// an Objection until it has an answer.
    void step(Aims aims);

    /// Whether it has asked for another step.
    [[nodiscard]] bool is_open() const;
    /// Whether it would take another step, if need be towards a tighter aim.
    [[nodiscard]] bool can_step() const;
    /// The largest of any output; infinite while there is no answer.
    [[nodiscard]] double error() const;

    /// The best answer so far, judged by the aims of the last step: one result per output, or none
    /// yet. The cause `time` says that more steps would help.
    std::vector<Result> results;
    Method method = Method::automatic; ///< that is at work
    bool is_exhausted = false;         ///< the time that is left buys no further step
    bool is_stuck = false; ///< its next steps will cost much or gain little: let a rival try
    bool is_ambiguous =
        false; ///< the input may have meant another integral, which it has not tried
    /// The seconds that its steps take on one usual core. No clock is read for this, so decisions
    /// that follow from it are the same on any machine.
    double work = 0;
    /// The error falls like this power of the work; 0 if it falls in jumps.
    double rate = 0;
    /// Without an answer: the seconds until the first, or 0 if there is no telling.
    double wait = 0;

  protected:
    virtual void advance(Aims aims) = 0;
    /// Takes over what a job that stands for this one says about its next steps.
    void follow(const Job& other);
};

using JobPtr = std::unique_ptr<Job>;
/// Sets up a job. That is its first step, and waits until the job is needed.
using Recipe = std::function<JobPtr()>;

/// A job that has nothing to do.
JobPtr finished(Result result);

/// A method that cannot resume. Each step is a whole pass, with the tolerances in the options of
/// its context.
struct Passes {
    std::function<std::vector<Result>(Context&)> run;
    Method method = Method::automatic;
    double rate = 0;
    bool coarse_first = true; ///< if the time is limited
};
JobPtr in_passes(Passes passes, const Context& context);

} // namespace dimreg
