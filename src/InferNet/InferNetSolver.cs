using FmriBayes.Inference;
using FmriBayes.Models;
using Microsoft.ML.Probabilistic.Math;

namespace FmriBayes.InferNet;

/// <summary>
/// Marginals and evidence from Infer.NET (Minka et al. 2018), as an independent check on a small graph of unary and
/// pairwise factors. Each call compiles a program, which takes about a second.
/// Factors on the same two variables count as one edge.
/// </summary>
public sealed record InferNetSolver : IMarginalSolver
{
    /// <inheritdoc/>
    public string Name => IsVariational ? "infer.net-vmp" : "infer.net-ep";

    /// <summary>The algorithm.</summary>
    public InferNetAlgorithm Algorithm { get; init; }

    /// <summary>The most iterations of Infer.NET's schedule.</summary>
    public int MaxSweeps { get; init; } = 500;

    /// <summary>It stops when no probability moves by more.</summary>
    public double Tolerance { get; init; } = 1e-9;

    /// <summary>A graph with more variables and edges together is refused: Infer.NET is not made for a brain.</summary>
    public int MaxSize { get; init; } = 20_000;

    private bool IsVariational => Algorithm == InferNetAlgorithm.VariationalMessagePassing;

    /// <summary>Runs from Infer.NET's own start, on one thread. Compiling cannot be cancelled.</summary>
    /// <inheritdoc/>
    public Posterior Solve(FactorGraph graph, SolveOptions? options = null)
    {
        if (MaxSweeps < 1 || !(Tolerance >= 0))
        {
            throw new ModelException("A solver needs at least one sweep, and a tolerance of 0 or more.");
        }

        options ??= new();
        options.Cancellation.ThrowIfCancellationRequested();
        var tables = new PairwiseTables(graph, MaxSize);
        if (IsVariational && tables.Pairs.Any(pair => pair.Rows.Any(row => row.Contains(0))))
        {
            throw new ModelException("Variational message passing cannot take a pairwise factor with a forbidden "
                + "entry. Use expectation propagation.");
        }

        try
        {
            return Iterate(graph, new CompiledGraph(tables, IsVariational), options);
        }
        catch (AllZeroException failure)
        {
            throw PairwiseTables.Impossible(failure);
        }
    }

    private Posterior Iterate(FactorGraph graph, CompiledGraph program, SolveOptions options)
    {
        List<double> changes = [1];
        double[] marginals = program.Sweep();
        while (changes.Count < MaxSweeps && changes[^1] > Tolerance)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            options.Progress?.Report((double)changes.Count / MaxSweeps);
            double[] next = program.Sweep();
            changes.Add(next.Zip(marginals, (now, before) => Math.Abs(now - before)).DefaultIfEmpty().Max());
            marginals = next;
        }

        options.Progress?.Report(1);
        var logZ = new LogPartition(
            program.LogZ, IsVariational ? LogPartitionKind.LowerBound : LogPartitionKind.Estimate);
        return !double.IsFinite(logZ.Value) ? throw PairwiseTables.Impossible() : new Posterior(
            graph,
            Array.ConvertAll(marginals, Math.Log),
            new Convergence(changes[^1] <= Tolerance, changes.Count) { Changes = changes },
            () => logZ);
    }
}
