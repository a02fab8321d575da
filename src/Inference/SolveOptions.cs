using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>What belongs to one call of a solver, where the algorithm's own settings are its properties.</summary>
public sealed record SolveOptions
{
    /// <summary>An earlier answer over the same variables, from which an iterative solver may start.</summary>
    public Posterior? Start { get; init; }

    /// <summary>A labelling from which a local search or a sampler may start.</summary>
    public IReadOnlyList<int>? StartLabels { get; init; }

    /// <summary>The most threads to use; 0 is every core. Results do not depend on it.</summary>
    public int Threads { get; init; }

    /// <summary>Told the share of the work that is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Stops the call.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The checked labels of whichever start was given; they may be the caller's own array.</summary>
    internal int[]? StartLabelsFor(FactorGraph graph)
    {
        if (StartLabels is null)
        {
            Start?.RequireSameVariables(graph);
            return Start?.Labels();
        }

        int[] labels = StartLabels as int[] ?? [.. StartLabels];
        graph.RequireLabels(labels);
        return labels;
    }

    internal void Report(double done)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(done);
    }
}
