using FmriBayes.Models;

namespace FmriBayes.InferNet;

/// <summary>
/// A graph as distributions, which is all that Infer.NET constrains by: one for each variable, one for each row of a
/// pairwise table, and the constant that normalising took out. A row's sum moves into its own variable's distribution.
/// All variables get the same number of states, the added ones having probability 0.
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

        StateCounts = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.StateCount)];
        MostStates = StateCounts.Append(2).Max();
        double[][] unary = Array.ConvertAll(StateCounts, count => Padded(new double[count], double.NegativeInfinity));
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
                    // Factors on the same two variables would form a loop, which their product does not.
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
            // No added state is ever taken, so its entries need only be finite.
            var rows = Padded([.. table.Chunk(StateCounts[second])], [0])
                .Select(row => Normalized(Padded(row, row.Max()))).ToArray();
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

    public int[] StateCounts { get; }

    public int MostStates { get; }

    public double[][] Priors { get; }

    public List<Pair> Pairs { get; } = [];

    public double LogConstant { get; }

    public static ModelException Impossible(Exception? cause = null) => new(
        "No labelling is possible, or none within the range of Infer.NET's probabilities. "
        + "Check the evidence and the forbidden states.",
        cause);

    private T[] Padded<T>(T[] values, T filler) =>
        [.. values, .. Enumerable.Repeat(filler, MostStates - values.Length)];

    private static void Add(double[] sums, double[] logs)
    {
        for (int state = 0; state < logs.Length; state++)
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
