using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>An inference algorithm. What it can answer shows in which interfaces it implements.</summary>
public interface ISolver
{
    /// <summary>Its name in tables and on the command line, such as "mean-field".</summary>
    string Name { get; }
}

/// <summary>A solver that gives each variable's marginal distribution.</summary>
public interface IMarginalSolver : ISolver
{
    /// <summary>Computes the marginals.</summary>
    /// <exception cref="ModelException">The solver cannot take this graph, or no labelling is possible.</exception>
    Posterior Solve(FactorGraph graph, SolveOptions? options = null);
}

/// <summary>A solver that looks for the most probable labelling.</summary>
public interface IMapSolver : ISolver
{
    /// <summary>Finds the best labelling that it can.</summary>
    /// <exception cref="ModelException">The solver cannot take this graph, or no labelling is possible.</exception>
    Labeling FindMap(FactorGraph graph, SolveOptions? options = null);
}
