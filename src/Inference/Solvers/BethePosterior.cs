using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>Belief propagation's answer, which also has the joint marginals of neighbours.</summary>
public sealed class BethePosterior : Posterior
{
    private readonly IMessages messages;

    internal BethePosterior(FactorGraph graph, IMessages messages, IBeliefs beliefs, Convergence convergence)
        : base(graph, beliefs, convergence, () => new(messages.BetheLogZ(), LogPartitionKind.Estimate)) =>
        this.messages = messages;

    /// <summary>The joint distribution of two variables that share a factor; the first's state is the row.</summary>
    public double[,] PairMarginal(int first, int second)
    {
        bool areTwo = first != second && (uint)first < Graph.VariableCount && (uint)second < Graph.VariableCount;
        Joint joint = (areTwo ? messages.BeliefsAround(first).FirstOrDefault(j => j.Scope.Contains(second)) : null)
            ?? throw new ModelException($"No factor joins variables {first} and {second}.");
        var table = new double[Graph.StateCount(first), Graph.StateCount(second)];
        double total = LogSpace.Sum(joint.Table.Span);
        foreach (var (states, log) in joint.Entries(Graph))
        {
            table[states[joint.Scope.IndexOf(first)], states[joint.Scope.IndexOf(second)]] += Math.Exp(log - total);
        }

        return table;
    }
}
