using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Exact marginals, log Z and MAP by variable elimination along a tree of cliques. Time and memory grow exponentially
/// with the graph's width, about the sites in a lattice's smallest cross-section; the memory is worked out first.
/// </summary>
public sealed record JunctionTree : IMarginalSolver, IMapSolver
{
    /// <inheritdoc/>
    public string Name => "junction-tree";

    /// <summary>A graph whose tables need more is refused. At most 16 GiB.</summary>
    public long MaxBytes { get; init; } = 2L << 30;

    /// <inheritdoc/>
    public Posterior Solve(FactorGraph graph, SolveOptions? options = null)
    {
        CliqueTree tree = Collect(graph, options ??= new(), maximize: false);
        var logZ = new LogPartition(tree.Total, LogPartitionKind.Exact);
        return new Posterior(graph, tree.LogMarginals(options), Convergence.Direct, () => logZ) { IsExact = true };
    }

    /// <inheritdoc/>
    public Labeling FindMap(FactorGraph graph, SolveOptions? options = null) =>
        new(graph, Collect(graph, options ?? new(), true).BestLabels(), Convergence.Direct) { IsExact = true };

    private CliqueTree Collect(FactorGraph graph, SolveOptions options, bool maximize)
    {
        const double gibibyte = 1 << 30;
        double limit = Math.Min(MaxBytes, 16 * gibibyte);
        var order = EliminationOrder.Find(graph, options.Cancellation);
        if (order is not null && order.Bytes <= limit)
        {
            return new CliqueTree(graph, order, maximize, options);
        }

        string found = order is null
            ? $"a width over {EliminationOrder.WidestFollowed}"
            : FormattableString.Invariant(
                $"width {order.Width} and needs {order.Bytes / gibibyte:G3} GiB of the {limit / gibibyte:G3} allowed");
        throw new ModelException($"The graph is too wide for the junction tree: the best order found has {found}. "
            + "Crop it to a box, or use graph cut for the exact MAP of two states, or Gibbs sampling for marginals.");
    }
}
