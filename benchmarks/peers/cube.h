// What the C++ peers share. Their arguments are IN OUT SIDE BETA: a Potts cube of two states.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <vector>

struct Cube {
    const int side, sites;
    const double beta;
    const char *const answerPath;
    std::vector<double> unary;  // every site's log potential for the first state, and then for the second

    explicit Cube(char **argv)
        : side(std::atoi(argv[3])), sites(side * side * side), beta(std::atof(argv[4])), answerPath(argv[2]),
          unary(2 * sites) {
        std::ifstream(argv[1], std::ios::binary).read((char *)unary.data(), unary.size() * sizeof(double));
    }

    template <class Visit> void eachEdge(Visit visit) const {
        for (int z = 0, site = 0; z < side; z++)
            for (int y = 0; y < side; y++)
                for (int x = 0; x < side; x++, site++) {
                    if (x + 1 < side) visit(site, site + 1);
                    if (y + 1 < side) visit(site, site + side);
                    if (z + 1 < side) visit(site, site + side * side);
                }
    }

    void report(const std::vector<double> &answer, double seconds) const {
        std::ofstream(answerPath, std::ios::binary).write((const char *)answer.data(), answer.size() * sizeof(double));
        std::printf("%g\n", seconds);
    }
};

template <class Work> double bestSeconds(int runs, Work work) {
    double best = 1e300;
    while (runs-- > 0) {
        auto start = std::chrono::steady_clock::now();
        work();
        best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    return best;
}
