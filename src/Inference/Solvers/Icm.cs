using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Iterated conditional modes (Besag 1986): each variable takes its best state given its neighbours', and keeps its
/// state in a tie. It ends in a local optimum near its start, by default each variable's best state taken alone.
/// </summary>
public sealed record Icm : IMapSolver
{
    /// <inheritdoc/>
    public string Name => "icm";

    /// <summary>The most sweeps.</summary>
    public int MaxSweeps { get; init; } = 200;

    /// <summary>The order of updates.</summary>
    public Schedule Schedule { get; init; }

    internal bool General { get; init; }

    /// <inheritdoc/>
    public Labeling FindMap(FactorGraph graph, SolveOptions? options = null)
    {
        options ??= new();
        using NeighborVote? vote = Schedule == Schedule.Synchronous && !General ? NeighborVote.TryCreate(graph) : null;
        if (vote is not null)
        {
            vote.Start(options.StartLabelsFor(graph) ?? BestAlone(graph.Compact!));
            Convergence convergence = Convergence.Iterate(MaxSweeps, 0, options, vote.Sweep);
            return new Labeling(graph, vote.Labels(), convergence);
        }

        using var sweeper = Sweeper.For(graph, Schedule, options, General);
        sweeper.Start(graph, options, Rule.Best);
        return sweeper.Labeling(graph, sweeper.Settle(Rule.Best, MaxSweeps, 0, options));
    }

    private static int[] BestAlone(LatticeFactors factors)
    {
        ReadOnlySpan<double> first = factors.Unary(0).Span, second = factors.Unary(1).Span;
        var labels = new int[first.Length];
        for (int site = 0; site < labels.Length; site++)
        {
            labels[site] = second[site] > first[site] ? 1 : 0;
        }

        return labels;
    }
}
