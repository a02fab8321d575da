using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>The errors for a graph that gives every labelling probability 0.</summary>
internal static class Impossible
{
    public static ModelException Graph() =>
        new("No labelling is possible: every one has a factor of 0. Check the evidence and the forbidden states.");

    public static ModelException Variable(int variable) =>
        new($"No labelling is possible: every state of variable {variable} is forbidden. "
            + "Check the evidence and the forbidden states.");
}
