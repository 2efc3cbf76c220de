// Loads the scene that is named first. Then, for each node number on standard input, takes a step, and answers
// with a line: "stepped", the seconds that it took, and the node's position.
#include <chrono>
#include <cstdlib>
#include <iostream>

#include <sofa/core/behavior/BaseMechanicalState.h>
#include <sofa/simulation/Node.h>
#include <sofa/simulation/Simulation.h>
#include <sofa/simulation/common/init.h>
#include <sofa/simulation/graph/init.h>

namespace simulation = sofa::simulation;
using Clock = std::chrono::steady_clock;

int main(int count, char* arguments[]) {
    if (count != 2) return EXIT_FAILURE;
    simulation::common::init();
    simulation::graph::init();
    const simulation::NodeSPtr scene = simulation::node::load(arguments[1]);
    if (!scene) return EXIT_FAILURE;
    simulation::node::initRoot(scene.get());
    const auto& state = *scene->getMechanicalState();
    std::cout.precision(12);
    for (unsigned node; std::cin >> node;) {
        const auto began = Clock::now();
        simulation::node::animate(scene.get(), scene->getDt());
        const double seconds = std::chrono::duration<double>(Clock::now() - began).count();
        std::cout << "stepped " << seconds << ' ' << state.getPX(node) << ' ' << state.getPY(node) << ' '
                  << state.getPZ(node) << std::endl;
    }
    std::quick_exit(EXIT_SUCCESS);  // The scene outlives SOFA's plugins otherwise.
}
