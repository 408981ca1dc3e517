// LBFGS++ behind a C function, for lbfgspp.rs.
#include <LBFGS.h>

#include <algorithm>
#include <limits>

using Eigen::VectorXd;
using Solver = LBFGSpp::LBFGSSolver<double, LBFGSpp::LineSearchNocedalWright>;
using Evaluate = double (*)(void *objective, const double *x, double *gradient, size_t n);

// The number of evaluations until one has a gradient max norm within `tolerance`, or 0.
extern "C" size_t lbfgspp(Evaluate evaluate, void *objective, const double *start, size_t n,
                          int pairs, double tolerance, size_t budget) {
    VectorXd x = Eigen::Map<const VectorXd>(start, n);
    LBFGSpp::LBFGSParam<double> options;
    options.m = pairs;
    options.epsilon = options.epsilon_rel = 0;
    options.max_linesearch = 60;
    options.linesearch = LBFGSpp::LBFGS_LINESEARCH_BACKTRACKING_STRONG_WOLFE;
    size_t evaluations = 0;
    bool converged = false;
    auto function = [&](const VectorXd &point, VectorXd &gradient) {
        double value = evaluate(objective, point.data(), gradient.data(), point.size());
        // The search stops at the first large entry, so the peer pays next to nothing for it.
        auto is_small = [&](double entry) { return std::abs(entry) <= tolerance; };
        converged = std::all_of(gradient.begin(), gradient.end(), is_small);
        if (++evaluations < budget && !converged) {
            return value;
        }
        // A zero gradient at a very low value ends the run, and is far cheaper than an exception.
        gradient.setZero();
        return std::numeric_limits<double>::lowest();
    };
    try {
        double value;
        Solver(options).minimize(function, x, value);
    } catch (const std::exception &) {
        // A failed search: `converged` is false.
    }
    return converged ? evaluations : 0;
}
