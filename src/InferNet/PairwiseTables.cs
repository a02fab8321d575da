using FmriBayes.Models;

namespace FmriBayes.InferNet;

/// <summary>
/// A graph as distributions, which is all that Infer.NET constrains by: one for each variable, one for each row of a
/// pairwise table, and the constant that normalising took out. A row's sum moves into its own variable's distribution.
/// </summary>
internal sealed class PairwiseTables
{
    public PairwiseTables(FactorGraph graph, int maxSize)
    {
        // Variables are counted first, so that a whole brain is refused before its factors are made.
        if (graph.VariableCount > maxSize
            || graph.VariableCount + graph.Factors.Count(factor => factor.Scope.Count > 1) > maxSize)
        {
            throw new ModelException($"Infer.NET is given at most {maxSize} variables and edges, and this graph has "
                + "more. Crop it, or raise MaxSize.");
        }

        double[][] unary = [.. Enumerable.Range(0, graph.VariableCount).Select(v => new double[graph.StateCount(v)])];
        SortedDictionary<(int First, int Second), double[]> edges = [];
        foreach (Factor factor in graph.Factors)
        {
            double[] table = factor.LogTable.ToArray();
            switch (factor.Scope)
            {
                case []:
                    LogConstant += table[0];
                    break;
                case [int variable]:
                    Add(unary[variable], table);
                    break;
                case [int a, int b]:
                    // Infer.NET merges some factors on the same two variables and not others, so all are merged here.
                    var ends = (Math.Min(a, b), Math.Max(a, b));
                    edges.TryAdd(ends, new double[table.Length]);
                    Add(edges[ends], a < b ? table : Transposed(table, graph.StateCount(a)));
                    break;
                default:
                    throw new ModelException("Infer.NET is given unary and pairwise factors, but one joins "
                        + $"{factor.Scope.Count} variables. Use the junction tree or belief propagation.");
            }
        }

        foreach (var ((first, second), table) in edges)
        {
            var rows = table.Chunk(graph.StateCount(second)).Select(Normalized).ToArray();
            Add(unary[first], [.. rows.Select(row => row.LogSum)]);
            Pairs.Add(new Pair(first, second, [.. rows.Select(row => row.Probabilities)]));
        }

        var priors = Array.ConvertAll(unary, Normalized);
        Priors = Array.ConvertAll(priors, prior => prior.Probabilities);
        LogConstant += priors.Sum(prior => prior.LogSum);
        if (double.IsNegativeInfinity(LogConstant))
        {
            throw Impossible();
        }
    }

    public double[][] Priors { get; }

    public List<Pair> Pairs { get; } = [];

    public double LogConstant { get; }

    public static ModelException Impossible(Exception? cause = null) => new(
        "No labelling is possible, or none within the range of Infer.NET's probabilities. "
        + "Check the evidence and the forbidden states.",
        cause);

    private static void Add(double[] sums, double[] logs)
    {
        for (int state = 0; state < sums.Length; state++)
        {
            sums[state] += logs[state];
        }
    }

    private static double[] Transposed(double[] table, int rows) =>
        [.. table.Select((_, entry) => table[entry % rows * (table.Length / rows) + entry / rows])];

    // A row of zeros has no weight, so any distribution will do for it.
    private static (double[] Probabilities, double LogSum) Normalized(double[] logs)
    {
        double peak = logs.Max();
        double[] weights = Array.ConvertAll(logs, log => double.IsFinite(peak) ? Math.Exp(log - peak) : 1);
        double sum = weights.Sum();
        return (Array.ConvertAll(weights, weight => weight / sum), peak + Math.Log(sum));
    }

    /// <summary>An edge: for each state of its first variable, a distribution over its second.</summary>
    internal sealed record Pair(int First, int Second, double[][] Rows);
}
