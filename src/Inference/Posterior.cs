using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Each variable's marginal distribution: a marginal solver's answer. It is held in log space, so log odds stay finite
/// and ordered where a probability would round to 0 or 1.
/// </summary>
[TypeFormatterSource]
public class Posterior
{
    private readonly ReadOnlyMemory<double> logBeliefs;
    private readonly Lazy<double[]> probabilities;
    private readonly Lazy<LogPartition?> logZ;

    /// <summary>Wraps a solver's beliefs without a copy.</summary>
    /// <param name="graph">The graph that was solved.</param>
    /// <param name="logBeliefs">
    /// Log marginals up to a constant for each variable, laid out as <see cref="FactorGraph.StateOffset"/> says.
    /// </param>
    /// <param name="convergence">How the run ended.</param>
    /// <param name="logZ">Works out log Z when it is first asked for, if the solver can.</param>
    public Posterior(
        FactorGraph graph, ReadOnlyMemory<double> logBeliefs, Convergence convergence, Func<LogPartition>? logZ = null)
    {
        if (logBeliefs.Length != graph.StateOffset(graph.VariableCount))
        {
            throw new ModelException(
                $"{logBeliefs.Length} beliefs were given for {graph.StateOffset(graph.VariableCount)} states.");
        }

        (Graph, this.logBeliefs, Convergence) = (graph, logBeliefs, convergence);
        probabilities = new(Normalize);
        this.logZ = new(() => logZ?.Invoke());
    }

    /// <summary>The graph that was solved.</summary>
    public FactorGraph Graph { get; }

    /// <summary>How the run ended.</summary>
    public Convergence Convergence { get; }

    /// <summary>Whether the marginals are the true ones, up to rounding.</summary>
    public bool IsExact { get; init; }

    /// <summary>The log normalising constant, if the solver gives one.</summary>
    public LogPartition? LogZ => logZ.Value;

    /// <summary>One variable's distribution over its states.</summary>
    public ReadOnlySpan<double> Marginal(int variable) =>
        probabilities.Value.AsSpan(Graph.StateOffset(variable), Graph.StateCount(variable));

    /// <summary>The probability that a variable is in a state.</summary>
    public double Probability(int variable, int state) => Marginal(variable)[state];

    /// <summary>Each variable's probability of one state.</summary>
    public double[] Probabilities(int state) => Probabilities([state]);

    /// <summary>Each site's probability of a named state, or of a value of one attribute of a product space.</summary>
    public double[] Probabilities(string state) => Probabilities(Named(state));

    /// <summary>Each variable's log odds of one state against all others.</summary>
    public double[] LogOdds(int state) => LogOdds([state]);

    /// <summary>Each site's log odds of a named state, or of a value of one attribute, against all others.</summary>
    public double[] LogOdds(string state) => LogOdds(Named(state));

    /// <summary>Each variable's most probable state, taken alone; the first wins a tie.</summary>
    public int[] Labels()
    {
        var labels = new int[Graph.VariableCount];
        for (int variable = 0; variable < labels.Length; variable++)
        {
            ReadOnlySpan<double> beliefs = Beliefs(variable);
            for (int state = 1; state < beliefs.Length; state++)
            {
                labels[variable] = beliefs[state] > beliefs[labels[variable]] ? state : labels[variable];
            }
        }

        return labels;
    }

    internal void RequireSameVariables(FactorGraph graph)
    {
        bool isSame = graph.VariableCount == Graph.VariableCount
            && (graph.States is { } states && Graph.States is { } own
                ? states.Count == own.Count
                : Enumerable.Range(0, graph.VariableCount).All(v => graph.StateCount(v) == Graph.StateCount(v)));
        if (!isSame)
        {
            throw new ModelException("The posterior to start from has other variables or states than the graph.");
        }
    }

    private ReadOnlySpan<double> Beliefs(int variable) =>
        logBeliefs.Span.Slice(Graph.StateOffset(variable), Graph.StateCount(variable));

    private int[] Named(string state) => Graph.States?.Matching(state)
        ?? throw new ModelException($"This graph's states have no names, so give '{state}' by its number.");

    private double[] Probabilities(int[] states)
    {
        if (IsPairOfStates(states))
        {
            // Far faster than normalising every state, which matters to EM on a whole brain.
            double[] chances = LogOdds(states);
            Logistic(chances);
            return chances;
        }

        var sums = new double[Graph.VariableCount];
        for (int variable = 0; variable < sums.Length; variable++)
        {
            ReadOnlySpan<double> marginal = Marginal(variable);
            foreach (int state in states)
            {
                sums[variable] += (uint)state < marginal.Length ? marginal[state] : throw NoState(variable, state);
            }
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] LogOdds(int[] states)
    {
        double[] odds = GC.AllocateUninitializedArray<double>(Graph.VariableCount);
        if (IsPairOfStates(states))
        {
            ReadOnlySpan<double> pairs = logBeliefs.Span;
            for (int variable = 0, chosen = states[0]; variable < odds.Length; variable++)
            {
                odds[variable] = pairs[2 * variable + chosen] - pairs[2 * variable + 1 - chosen];
            }

            return odds;
        }

        for (int variable = 0; variable < odds.Length; variable++)
        {
            ReadOnlySpan<double> beliefs = Beliefs(variable);
            double chosen = double.NegativeInfinity, others = double.NegativeInfinity;
            int next = 0;
            for (int state = 0; state < beliefs.Length; state++)
            {
                if (next < states.Length && states[next] == state)
                {
                    (chosen, next) = (LogSpace.Add(chosen, beliefs[state]), next + 1);
                }
                else
                {
                    others = LogSpace.Add(others, beliefs[state]);
                }
            }

            odds[variable] = next == states.Length ? chosen - others : throw NoState(variable, states[next]);
        }

        return odds;
    }

    private bool IsPairOfStates(int[] states) => Graph.States?.Count == 2 && states is [0 or 1];

    private double[] Normalize()
    {
        var all = new double[logBeliefs.Length];
        for (int variable = 0; variable < Graph.VariableCount; variable++)
        {
            ReadOnlySpan<double> beliefs = Beliefs(variable);
            LogSpace.Normalize(beliefs, all.AsSpan(Graph.StateOffset(variable), beliefs.Length));
            if (double.IsNaN(all[Graph.StateOffset(variable)]))
            {
                throw Impossible.Variable(variable);
            }
        }

        return all;
    }

    private static ModelException NoState(int variable, int state) => new($"Variable {variable} has no state {state}.");

    // Beyond ±700 the exponential would take a slow path, to give the same 0 or 1.
    private static void Logistic(double[] odds)
    {
        Span<double> part = stackalloc double[512];
        for (int start = 0; start < odds.Length; start += part.Length)
        {
            Span<double> values = odds.AsSpan(start, Math.Min(part.Length, odds.Length - start));
            TensorPrimitives.Clamp(values, -700, 700, part[..values.Length]);
            TensorPrimitives.Sigmoid(part[..values.Length], part[..values.Length]);
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = values[index] < -700 ? 0 : part[index];
            }
        }
    }
}
