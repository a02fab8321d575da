using System.Numerics.Tensors;

namespace FmriBayes.Models;

public static partial class Prior
{
    /// <summary>A log potential for each state, the same at every site.</summary>
    public static IPrior Field(IReadOnlyList<double> logPotentials)
    {
        double[] values = [.. logPotentials];
        return new DelegateTerm(graph =>
        {
            graph.Require("The field", states: values.Length);
            for (int state = 0; state < values.Length; state++)
            {
                TensorPrimitives.Add(graph.Unary(state), values[state], graph.Unary(state));
            }
        });
    }

    /// <summary>A log potential that is a function of (site, state), such as an atlas.</summary>
    public static IPrior Field(Func<int, int, double> logPotential) =>
        new DelegateTerm(graph => graph.AddUnary(logPotential));
}
