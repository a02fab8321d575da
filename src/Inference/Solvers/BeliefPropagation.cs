using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Loopy belief propagation: sum-product for marginals and Bethe's log Z, max-product for a labelling. It is exact on
/// a tree. Each variable in turn sends all its messages, a lattice's sites colour by colour.
/// </summary>
public sealed record BeliefPropagation : IMarginalSolver, IMapSolver
{
    /// <inheritdoc/>
    public string Name => "belief-propagation";

    /// <summary>The most sweeps.</summary>
    public int MaxSweeps { get; init; } = 500;

    /// <summary>
    /// It stops when no message would move by more without damping. A positive value under 1e-6 is beyond the lattice
    /// kernel's single precision, and takes the general path.
    /// </summary>
    public double Tolerance { get; init; } = 1e-5;

    /// <summary>
    /// The share of the old log message that is kept, from 0 to under 1. It helps where messages cycle.
    /// </summary>
    public double Damping { get; init; }

    internal bool General { get; init; }

    /// <summary>Runs sum-product from uniform messages.</summary>
    public BethePosterior Solve(FactorGraph graph, SolveOptions? options = null)
    {
        var (messages, beliefs, convergence) = Run(graph, options ?? new(), maximize: false);
        return new BethePosterior(graph, messages, beliefs, convergence);
    }

    /// <summary>Runs max-product, and takes each variable's best state.</summary>
    public Labeling FindMap(FactorGraph graph, SolveOptions? options = null)
    {
        var (messages, beliefs, convergence) = Run(graph, options ?? new(), maximize: true);
        int[] labels = TieBreaker.Labels(new Posterior(graph, beliefs, convergence), messages);

        // Around a loop, choices that each suit their neighbours may still break a hard constraint.
        bool isPossible = graph.LogPotential(labels) > double.NegativeInfinity;
        return new Labeling(graph, labels, convergence with { Converged = convergence.Converged && isPossible });
    }

    Posterior IMarginalSolver.Solve(FactorGraph graph, SolveOptions? options) => Solve(graph, options);

    private (IMessages, IBeliefs, Convergence) Run(FactorGraph graph, SolveOptions options, bool maximize)
    {
        if (Damping is not (>= 0 and < 1))
        {
            throw new ModelException("Damping is a share from 0 to under 1.");
        }

        IMessages messages = (General || Convergence.NeedsDoubles(Tolerance)
            ? null
            : LatticeMessages.TryCreate(graph, maximize, Damping)) as IMessages
            ?? new GeneralMessages(graph, maximize, Damping);
        var (beliefs, convergence) = messages.Settle(MaxSweeps, Tolerance * (1 - Damping), options);
        return (messages, beliefs, convergence);
    }
}
