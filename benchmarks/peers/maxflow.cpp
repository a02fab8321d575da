// The exact MAP by libmaxflow, in double precision like ours. Prints the seconds to build the graph and cut it.
#define MAXFLOW_INCLUDE_TEMPLATE_IMPLEMENTATION
#include <maxflow.h>

#include "cube.h"

int main(int, char **argv) {
    const Cube cube(argv);
    std::vector<double> labels(cube.sites);
    double seconds = bestSeconds(7, [&] {
        maxflow::Graph_DDD graph(cube.sites, 3 * cube.sites);
        graph.add_node(cube.sites);
        for (int site = 0; site < cube.sites; site++)
            graph.add_tweights(site, -cube.unary[cube.sites + site], -cube.unary[site]);
        cube.eachEdge([&](int a, int b) { graph.add_edge(a, b, cube.beta, cube.beta); });
        graph.maxflow();
        for (int site = 0; site < cube.sites; site++)
            labels[site] = graph.what_segment(site) == maxflow::Graph_DDD::SINK;
    });
    cube.report(labels, seconds);
}
