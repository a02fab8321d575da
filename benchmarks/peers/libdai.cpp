// Belief propagation by libDAI, with its sequential schedule. Prints the seconds of its fastest sweep.
#include <cmath>
#include <dai/bp.h>

#include "cube.h"

int main(int, char **argv) {
    const Cube cube(argv);
    std::vector<dai::Var> variables;
    std::vector<dai::Factor> factors;
    for (int site = 0; site < cube.sites; site++) {
        variables.emplace_back(site, 2);
        const double table[] = {1, std::exp(cube.unary[cube.sites + site] - cube.unary[site])};
        factors.emplace_back(dai::VarSet(variables[site]), table);
    }
    const double potts[] = {std::exp(cube.beta), 1, 1, std::exp(cube.beta)};
    cube.eachEdge([&](int a, int b) { factors.emplace_back(dai::VarSet(variables[a], variables[b]), potts); });

    dai::FactorGraph graph(
        factors.begin(), factors.end(), variables.begin(), variables.end(), factors.size(), variables.size());
    dai::BP solver(graph, dai::PropertySet("[updates=SEQFIX,tol=0,maxiter=1,logdomain=0,verbose=0]"));
    solver.init();

    // Each call also computes all beliefs once, as libDAI does after every sweep to test for convergence.
    double seconds = bestSeconds(14, [&] {
        solver.setMaxIter(solver.Iterations() + 1);
        solver.run();
    });

    std::vector<double> marginals;
    for (int state = 0; state < 2; state++)
        for (int site = 0; site < cube.sites; site++) marginals.push_back(solver.beliefV(site)[state]);
    cube.report(marginals, seconds);
}
