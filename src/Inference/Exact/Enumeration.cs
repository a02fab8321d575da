using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Visits every labelling. It is exact and too plain to be wrong, for graphs of some twenty variables.
/// </summary>
public sealed record Enumeration : IMarginalSolver, IMapSolver
{
    /// <inheritdoc/>
    public string Name => "enumeration";

    /// <summary>A graph with more labellings is refused.</summary>
    public long MaxLabelings { get; init; } = 1 << 24;

    /// <inheritdoc/>
    public Posterior Solve(FactorGraph graph, SolveOptions? options = null)
    {
        Walk walk = Run(graph, options);
        return new Posterior(graph, walk.LogMarginals, Convergence.Direct, () => new(walk.LogZ, LogPartitionKind.Exact))
        {
            IsExact = true,
        };
    }

    /// <inheritdoc/>
    public Labeling FindMap(FactorGraph graph, SolveOptions? options = null) =>
        new(graph, Run(graph, options).Best, Convergence.Direct) { IsExact = true };

    private Walk Run(FactorGraph graph, SolveOptions? options)
    {
        double bits = Enumerable.Range(0, graph.VariableCount).Sum(variable => Math.Log2(graph.StateCount(variable)));
        return bits <= Math.Log2(MaxLabelings) + 1e-9 && graph.VariableCount <= 1000
            ? new Walk(graph, options?.Cancellation ?? default)
            : throw new ModelException(FormattableString.Invariant(
                $"The graph has {graph.VariableCount} variables and 2^{bits:0.#} labellings, too many to enumerate. ")
                + "Use the junction tree, or crop the graph.");
    }

    private sealed class Walk
    {
        private readonly FactorGraph graph;
        private readonly CancellationToken cancellation;
        private readonly int[] labels;

        // The factors that are known once the first i variables have their states.
        private readonly Factor[][] completed;
        private double highest = double.NegativeInfinity;

        public Walk(FactorGraph graph, CancellationToken cancellation)
        {
            (this.graph, this.cancellation, labels) = (graph, cancellation, new int[graph.VariableCount]);
            var byLast = graph.Factors.ToLookup(factor => factor.Scope.DefaultIfEmpty(-1).Max() + 1);
            completed = [.. Enumerable.Range(0, labels.Length + 1).Select(known => byLast[known].ToArray())];
            Array.Fill(LogMarginals = new double[graph.StateOffset(labels.Length)], double.NegativeInfinity);
            LogZ = Visit(0, 0) is > double.NegativeInfinity and double total ? total : throw Impossible.Graph();
        }

        public double[] LogMarginals { get; }

        public double LogZ { get; }

        public int[] Best { get; private set; } = [];

        // Gives the log weight of all labellings that begin with the states chosen so far.
        private double Visit(int variable, double log)
        {
            foreach (Factor factor in completed[variable])
            {
                int entry = 0;
                for (int place = 0; place < factor.Scope.Count; place++)
                {
                    entry = entry * graph.StateCount(factor.Scope[place]) + labels[factor.Scope[place]];
                }

                log += factor.LogTable.Span[entry];
            }

            if (variable == labels.Length || double.IsNegativeInfinity(log))
            {
                (highest, Best) = log > highest ? (log, [.. labels]) : (highest, Best);
                return log;
            }

            cancellation.ThrowIfCancellationRequested();
            double total = double.NegativeInfinity;
            for (int state = 0; state < graph.StateCount(variable); state++)
            {
                labels[variable] = state;
                double weight = Visit(variable + 1, log);
                ref double marginal = ref LogMarginals[graph.StateOffset(variable) + state];
                (marginal, total) = (LogSpace.Add(marginal, weight), LogSpace.Add(total, weight));
            }

            return total;
        }
    }
}
