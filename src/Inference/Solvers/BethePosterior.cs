using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>Belief propagation's answer, which also has the joint marginals of neighbours.</summary>
public sealed class BethePosterior : Posterior
{
    private readonly IMessages messages;

    internal BethePosterior(FactorGraph graph, IMessages messages, Convergence convergence)
        : base(graph, messages.LogBeliefs(), convergence, () => new(messages.BetheLogZ(), LogPartitionKind.Estimate)) =>
        this.messages = messages;

    /// <summary>The joint distribution of two variables that share a factor; the first's state is the row.</summary>
    public double[,] PairMarginal(int first, int second)
    {
        bool areTwo = first != second && (uint)first < Graph.VariableCount && (uint)second < Graph.VariableCount;
        double[] belief = (areTwo ? messages.LogPairBelief(first, second) : null)
            ?? throw new ModelException($"No factor joins variables {first} and {second}.");
        LogSpace.Normalize(belief, belief);
        var table = new double[Graph.StateCount(first), Graph.StateCount(second)];
        Buffer.BlockCopy(belief, 0, table, 0, Buffer.ByteLength(belief));
        return table;
    }
}
